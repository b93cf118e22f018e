% A method of your own in the paper's experiment, from MATLAB or Octave. Run it between
%   rislib compare --seeds 0:19 --write-draws draws.mat
%   rislib compare --draws draws.mat --phases mine.mat --with golay --out results
d = load('draws.mat');

% An element at (y, z) sends h * exp(1i * phase) * exp(-2i * pi * (y * u + z * v))
% toward u = sin(azimuth) * cos(elevation) and v = sin(elevation).
% This lens undoes the channel, and its phase slope runs evenly through the users' sector.
reach = sind([max(d.sector_azimuth_deg), max(d.sector_elevation_deg)]);
place = d.position_H - mean(d.position_H);    % elements x 2, in wavelengths
lens = 2 * pi * (place .^ 2) * (reach ./ (d.spacing * [d.ny, d.nz]))';

phase_H = mod(lens - angle(d.h_H), 2 * pi);   % elements x seeds, in radians
phase_V = mod(lens - angle(d.h_V), 2 * pi);
digest = d.digest;                            % so that rislib can refuse other draws
save('mine.mat', 'phase_H', 'phase_V', 'digest', '-v7');

const count = data.start.length;
let phases, visits, news;
const utility = () => -Math.max(...sidepeaks(data.magnitudes, phases));

// Steps 8 to 23 of the pseudo-code, for the next element.
function refine() {
  const n = visits % count, mu = utility(), first = phases[n];
  let delta = data.increments[Math.floor(visits / count)][n], attempts = 0;
  while (utility() <= mu && attempts < data.max_steps) {
    attempts++;
    const before = phases[n];
    phases[n] += delta;
    if (utility() < mu) phases[n] -= 2 * delta;
    if (utility() < mu) [phases[n], delta] = [before, data.alpha * delta];
  }
  const step = ((((phases[n] - first) * 180) / Math.PI) % 360).toFixed(0);
  news = `Pass ${Math.floor(visits / count) + 1}, ${n < count / 2 ? "H" : "V"} element ` +
    `${(n % (count / 2)) + 1}: ` + (utility() > mu
      ? `a phase step of ${step}° helped, at attempt ${attempts}.`
      : `none of ${attempts} attempts helped.`);
  visits++;
}

function draw(before) {
  const peaks = sidepeaks(data.magnitudes, phases), largest = Math.max(...peaks);
  const axes = chart([0, 1, 2, 3, 4, 5, 6], [0, 1, 2, 3, 4, 5], "Lag", "Magnitude of the sum ACF");
  peaks.forEach((peak, k) => {
    if (before) axes.line([k + 0.8, k + 0.8], [0, before[k]], "#bbb", "", 10);
    axes.line([k + 1, k + 1], [0, peak], peak === largest ? RED : BLUE, "", 14);
  });
  axes.legend(["■ Before", "#777"], ["■ Now", BLUE], ["■ Largest", RED]);
  const ended = visits === count * data.max_passes;
  for (const made of forward) made.disabled = ended;
  readout.textContent =
    `${news} The largest sidepeak is ${largest.toFixed(3)}.${ended ? " The budget is spent." : ""}`;
}

function advance(wholePass) {
  const before = sidepeaks(data.magnitudes, phases);
  do refine(); while (wholePass && visits % count);
  draw(before);
}

function reset() {
  [phases, visits, news] = [[...data.start], 0, "The phases are random."];
  draw();
}

const forward = [
  button(controls, "Next element", () => advance(false)),
  button(controls, "Finish the pass", () => advance(true)),
];
button(controls, "Reset", reset);
reset();

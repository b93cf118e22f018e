"""The paper in plain NumPy. Read the files in the order of their names.

Nothing here checks its input or tries to be fast. The public functions of rislib either call these
functions, or are faster versions that the tests compare with them.

Lengths are in wavelengths. A name that ends in ``_deg`` is in degrees, and phases are in radians.
An array with a polarization axis has H first and V second. The paper counts elements from 1, and
NumPy counts them from 0.
"""

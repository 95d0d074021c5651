"""Arrays saved by NumPy, MATLAB and Octave."""

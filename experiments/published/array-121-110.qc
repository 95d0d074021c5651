# An array code: block (i, j) is shifted by i j modulo 11.
11 1 11
0 0 0 0 0 0 0 0 0 0 0

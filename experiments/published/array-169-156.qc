# An array code: block (i, j) is shifted by i j modulo 13.
13 1 13
0 0 0 0 0 0 0 0 0 0 0 0 0

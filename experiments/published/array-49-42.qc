# An array code: block (i, j) is shifted by i j modulo 7.
7 1 7
0 0 0 0 0 0 0

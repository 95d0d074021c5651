# An array code: block (i, j) is shifted by i j modulo 7.
7 2 7
0 0 0 0 0 0 0
0 1 2 3 4 5 6

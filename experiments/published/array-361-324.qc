# An array code: block (i, j) is shifted by i j modulo 19.
19 2 19
 0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0  0
 0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17 18

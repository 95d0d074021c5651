# An array code: block (i, j) is shifted by i j modulo 13.
13 4 13
 0  0  0  0  0  0  0  0  0  0  0  0  0
 0  1  2  3  4  5  6  7  8  9 10 11 12
 0  2  4  6  8 10 12  1  3  5  7  9 11
 0  3  6  9 12  2  5  8 11  1  4  7 10

# An array code: block (i, j) is shifted by i j modulo 11.
11 6 11
 0  0  0  0  0  0  0  0  0  0  0
 0  1  2  3  4  5  6  7  8  9 10
 0  2  4  6  8 10  1  3  5  7  9
 0  3  6  9  1  4  7 10  2  5  8
 0  4  8  1  5  9  2  6 10  3  7
 0  5 10  4  9  3  8  2  7  1  6

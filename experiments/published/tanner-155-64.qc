# Tanner's code: block (i, j) is shifted by 5^i 2^j modulo 31.
5 3 31
 1  2  4  8 16
 5 10 20  9 18
25 19  7 14 28

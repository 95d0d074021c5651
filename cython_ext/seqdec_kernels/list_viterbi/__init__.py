"""Exact search of a trellis with further checks: a CRC, tail-biting, or both.

| file                 | when it runs                                                           |
| -------------------- | ---------------------------------------------------------------------- |
| list_viterbi.pyx     | for each frame: it widens the radius until the best codeword is proved |
| continuations.pxd    | first: a backward Viterbi pass gives each node's best continuation     |
| paths.pxd            | for each radius: it lists the paths within it that satisfy the checks  |
| list_viterbi_loops.c | the vector code of those two                                           |
"""

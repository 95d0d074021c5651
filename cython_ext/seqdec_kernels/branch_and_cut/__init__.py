"""Exact ML decoding of codes with sparse checks, by linear programming and branch and cut.

| file                   | when it runs                                                                   |
| ---------------------- | ------------------------------------------------------------------------------ |
| branch_and_cut.pyx     | for each frame: hands it, and any earlier stage's codeword, to the search      |
| branch_and_cut_loops.c | the search itself: bound, close or branch                                      |
| solver.h               | what all the files below work on                                               |
| dual_ascent.h          | first, if there is a codeword to start from: most frames are proved here       |
| dual_simplex.h         | at each node: solves the relaxation in floating point, which proves nothing    |
| exact_bound.h          | then recomputes its bound in integers, from the inequalities themselves        |
| information_set.h      | then eliminates the checks, and tries the words that the bound leaves room for |
| cuts.h                 | finds violated inequalities, in the code's checks and in the eliminated ones   |
"""

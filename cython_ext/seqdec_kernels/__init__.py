"""Compiled kernels: arrays in, arrays out, no GIL. Private to the built-in plugins, which validate first.

| folder         | what it holds                                                      |
| -------------- | ------------------------------------------------------------------ |
| common         | the loop over a batch, budgets, encoders, heaps and vector types   |
| sequential     | the GDA, the MLSDA, and the stack, Fano and bidirectional searches |
| viterbi        | the Viterbi algorithm, on frames and on streams                    |
| list_viterbi   | search of a trellis with further checks, such as a CRC             |
| osd            | ordered-statistics decoding                                        |
| guessing       | GRAND, ORBGRAND, SGRAND and GCD                                    |
| algebraic      | the Berlekamp-Massey algorithm, and Chase's over it                |
| polar          | searches of the successive-cancellation tree                       |
| bcjr           | soft output by the forward-backward algorithm                      |
| encoding       | encoding from sparse parity checks                                 |
| ldpc           | belief propagation                                                 |
| branch_and_cut | exact decoding on sparse checks, by linear programming             |
| turbo          | encoding and decoding of turbo codes                               |
| counting       | distances, weight spectra, and paths by cost                       |
| noise          | Gaussian noise and QAM                                             |

A folder imports and includes only from itself and from `common`. The vector code of NAME.pyx lies beside it
in NAME_loops.c, which is compiled once for each instruction set (see common/versions.h).
"""

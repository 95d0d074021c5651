"""Turbo codes: two equal recursive encoders, joined by an interleaver.

| file              | when it runs                                                            |
| ----------------- | ----------------------------------------------------------------------- |
| encoders.pyx      | to encode; it also holds the trellis and the interleaver for the others |
| iterative.pyx     | in the decoder `turbo`: the iterations, and when they stop              |
| iterative_loops.c | within it: the forward and backward passes, with a frame in each lane   |
| float_range.pxd   | within it, for a frame whose LLRs do not fit single precision           |
"""

"""Turbo codes: two equal recursive encoders, joined by an interleaver.

| file                | when it runs                                                                   |
| ------------------- | ------------------------------------------------------------------------------ |
| encoders.pyx        | to encode; it also holds the trellis and the interleaver for the others        |
| fixed_point.pyx     | in the decoder `turbo`, for max-log decisions in 16 bits                       |
| fixed_point_loops.c | within it: the forward and backward passes, with a block of steps in each lane |
| iterative.pyx       | in the decoder `turbo`, for log-MAP, soft output and what 16 bits cannot hold  |
| iterative_loops.c   | within it: the forward and backward passes, with a frame in each lane          |
| float_range.pxd     | within it, for a frame whose LLRs do not fit single precision                  |
| lagrangian.pyx      | in the decoder `turbo-search`: branch and bound on the message bits            |
| lagrangian_loops.c  | within it: the multipliers behind each bound, with a node in each lane         |
| shape.h             | in all files of loops, to specialise them for a trellis                        |
"""

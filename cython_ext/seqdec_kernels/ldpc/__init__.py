"""Decoders that work on the sparse checks of a code.

| file                       | when it runs                                                               |
| -------------------------- | -------------------------------------------------------------------------- |
| belief_propagation.pyx     | `bp`: it checks the graph, and makes the arrays of a batch                 |
| belief_propagation_loops.c | for each batch: it chooses the arithmetic and the layout                   |
| pass.h                     | throughout: the kinds of arithmetic, and the state of a pass over a batch  |
| channel_values.h           | for each frame, from its LLRs to 16-bit integers or floats                 |
| check_nodes.h              | for each check, by the min-sum or the sum-product rule                     |
| frame_per_lane.h           | the layout for any code: each lane of a vector has its own frame           |
| row_per_lane.h             | the layout for quasi-cyclic codes: each lane has a row of the same block   |
| answers.h                  | for each frame, from its a-posteriori values to the codeword and soft bits |
"""

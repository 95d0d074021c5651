"""What the other kernel folders share.

| file                                | when it runs                                                       |
| ----------------------------------- | ------------------------------------------------------------------ |
| search.pyx                          | in every search: the loop over a batch, lists and counts           |
| budget.pxd, shortlist.pxd           | in every search: its effort, and the best words so far             |
| trellis_search.pyx                  | in searches of a convolutional code: bit metrics, extending a node |
| registers.pyx                       | to encode a convolutional code, or to step through its trellis     |
| block_search.pyx                    | in the GDA and OSD: an information set for each frame              |
| matrix.pyx                          | to multiply matrices over GF(2)                                    |
| nodes.pxd, heap.pxd, open_stack.pxd | in best-first searches: nodes, and their order                     |
| bits.pxd                            | wherever the bits of a word are counted or found                   |
| simd.pyx, versions.h                | at import, to choose the instruction set                           |
| lanes.h, frames_in_lanes.h          | in the vector code: its types, and the loading of LLRs             |
| simd_loops.c, routines.h            | the shared vector routines, from bits.h and elimination.h          |
"""

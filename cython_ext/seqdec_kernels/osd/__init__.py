"""Ordered-statistics decoding of block codes.

| file                       | when it runs                                                            |
| -------------------------- | ----------------------------------------------------------------------- |
| ordered_statistics.pyx     | for each frame: depth-first search over flips of an information set     |
| ordered_statistics_loops.c | first, on short codes with a frame in each lane; and to build the guide |
"""

"""Soft output by the forward-backward algorithm.

| file            | when it runs                                                  |
| --------------- | ------------------------------------------------------------- |
| bcjr.pyx        | for each batch, on the code's minimal trellis                 |
| bcjr_loops.c    | first: scaled probabilities, with a frame in each lane        |
| wide_weight.pxd | for the frames whose probabilities are too far apart for that |
"""

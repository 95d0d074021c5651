"""The noise of the AWGN channel.

| file          | when it runs                                                 |
| ------------- | ------------------------------------------------------------ |
| noise.pyx     | for each batch that is sent                                  |
| noise_loops.c | within it: the random generator and the Box-Muller transform |
"""

"""The noise of the Gaussian channels, and QAM.

| file          | when it runs                                                 |
| ------------- | ------------------------------------------------------------ |
| noise.pyx     | for each batch that is sent                                  |
| noise_loops.c | within it: the random generator and the Box-Muller transform |
| qam.pyx       | for each batch of QAM symbols                                |
| qam_loops.c   | within it: the mapper and the demapper                       |
"""

"""Distances and weight spectra. No decoder runs these.

| file                | when it runs                                                        |
| ------------------- | ------------------------------------------------------------------- |
| weights.pyx         | for a convolutional code: the Hamming weights of its trellis paths  |
| low_weight_sums.pyx | for a block code: low-weight sums of rows of a systematic generator |
"""

"""Distances, weight spectra and counts of paths. No search runs these.

| file                | when it runs                                                        |
| ------------------- | ------------------------------------------------------------------- |
| weights.pyx         | for a convolutional code: the Hamming weights of its trellis paths  |
| low_weight_sums.pyx | for a block code: low-weight sums of rows of a systematic generator |
| subset_sums.pyx     | for a forecast on a block code: error patterns by their cost        |
| subset_tails.pyx    | for soft output: the mass of the error patterns beyond a list       |
| state_costs.pyx     | for a forecast on a trellis: its nodes by their cost                |
"""

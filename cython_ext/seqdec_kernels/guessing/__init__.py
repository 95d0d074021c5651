"""Decoders that guess the errors, and test each guess by its syndrome.

| file                | when it runs                                                        |
| ------------------- | ------------------------------------------------------------------- |
| guesser.pyx         | for each frame: the hard decision, and the positions by reliability |
| by_rank.pyx         | GRAND and ORBGRAND: error patterns by their weight and their ranks  |
| by_likelihood.pyx   | SGRAND and GCD: error patterns in exact order of likelihood         |
"""

"""Encoding from sparse parity checks, without a generator matrix.

| file | runs |
|---|---|
| triangulation.pyx | Once for a code: orders the checks so that each gives one more bit. |
| substitution.pyx | For every batch: computes those bits, for 64 frames at a time. |
"""

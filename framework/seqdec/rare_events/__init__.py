"""Probabilities that are too small to count, for any decoder on the Gaussian channel.

Each function makes one independent repetition. `results/estimates.py` pools them.
"""

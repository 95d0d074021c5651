"""Searches of a convolutional code's trellis."""

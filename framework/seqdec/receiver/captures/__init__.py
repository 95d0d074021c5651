"""This package reads received soft values and messages, from a file or a pipe."""

"""Received soft values and messages, from a file or a pipe."""

"""From the values of a receiver to frames: alignment, and sync markers."""

"""These modules find what would make a recording fit its code."""

"""Searches from an information set, which take any code by its parity checks."""

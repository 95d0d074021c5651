"""Searches of the successive-cancellation tree, for codes of the form x = u F."""

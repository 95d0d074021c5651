"""A simulation sends frames, decodes them, and counts the errors and the effort."""

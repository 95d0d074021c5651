"""Text as people save it: encodings, lines, cells and the columns of a log."""

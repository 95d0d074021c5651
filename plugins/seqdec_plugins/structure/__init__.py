"""A code as a search sees it: registers, trellises, the polar tree and parity checks."""

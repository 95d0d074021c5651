"""Inner loops in C, compiled for each instruction set."""

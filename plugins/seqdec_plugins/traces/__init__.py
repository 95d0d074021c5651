"""Traces of the sequential decoders.

The kernel runs the search, and says in which order it extended its nodes. These files then go through the
same order by the algorithm's plain steps, without the kernel's shortcuts, to tell what the stack held.
"""

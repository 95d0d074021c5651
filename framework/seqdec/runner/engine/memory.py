"""Tasks that make many large arrays run quicker if the allocator keeps freed memory."""

from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """Free one large block, after which glibc reuses a batch's memory and does not map it anew."""
    np.empty(30 * 2**20, np.uint8)

"""Spares work on large arrays the cost of asking the system for the same memory again and again."""

import numpy as np

KEPT_BYTES = 31 * 2**20
"""Just under the most that glibc adapts to."""


def keep_freed_memory() -> None:
    """Free one large block, after which glibc keeps up to twice as much for reuse (mallopt(3)).

    Otherwise it hands each temporary array back, and the page faults of taking it anew can cost
    more than the arithmetic. The block is never touched, and other allocators ignore it.
    """
    np.empty(KEPT_BYTES, dtype=np.uint8)

"""Independent random streams from one seed, also for plugins that use the global generators."""

import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


def child_seed(seed: int, *keys: object) -> int:
    """Derive the seed of one part of an analysis, such as a resample or a pair, from its name."""
    return int.from_bytes(hashlib.blake2s(repr((seed, *keys)).encode(), digest_size=4).digest())


def seed_globals(seed: int) -> None:
    """Make a plugin repeatable even if it draws from the global generators."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed the global generators for a block, and then give the caller's own streams back."""
    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    seed_globals(seed)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002

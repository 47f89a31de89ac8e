"""Each source of chance has a stream of its own, so that no setting can disturb another's draws."""

import hashlib

import numpy as np


def stream_key(seed: int, *names: str | int) -> int:
    """63 bits that depend on the seed and the stream's names alone."""
    digest = hashlib.blake2b(repr((seed, *names)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> 1


def stream(seed: int, *names: str | int) -> np.random.Generator:
    return np.random.default_rng(stream_key(seed, *names))

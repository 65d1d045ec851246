"""Endless simulated readings that depend on the seed and the index alone."""

import functools

import numpy as np
from numpy.typing import NDArray

_BLOCK = 8192


def readings(seed: int, start: int, stop: int) -> NDArray[np.float64]:
    """Shifts large and marginal, pulses that draw a retraction, spikes and missing readings."""
    first = start // _BLOCK
    blocks = np.concatenate([_block(seed, n) for n in range(first, stop // _BLOCK + 1)])
    return blocks[start - first * _BLOCK:stop - first * _BLOCK]


def rows(seed: int, start: int, stop: int) -> NDArray[np.float64]:
    """Three channels share one such series, and each adds a third of another of its own."""
    own = [readings(seed + 1 + channel, start, stop) / 3 for channel in range(3)]
    return np.column_stack([readings(seed, start, stop) + each for each in own])


def times(start: int, stop: int) -> NDArray[np.float64]:
    """Ten a second, with a little jitter."""
    indices = np.arange(start, stop)
    return (17_500_000_000_000 + 1000 * indices + indices**2 % 97) / 10_000


@functools.lru_cache(maxsize=32)
def _block(seed: int, number: int) -> NDArray[np.float64]:
    rng = np.random.default_rng([seed, number])
    lengths = rng.integers(60, 600, _BLOCK // 60 + 1)
    levels = np.resize([0, 1], lengths.size) * rng.uniform(1, 10, lengths.size)
    values: NDArray[np.float64] = np.repeat(levels, lengths)[:_BLOCK] + rng.normal(size=_BLOCK)
    for start in rng.integers(0, _BLOCK, 8):
        values[start:start + rng.integers(4, 10)] += 3
    values[rng.integers(0, _BLOCK, _BLOCK // 100)] += 40
    values[rng.integers(0, _BLOCK, _BLOCK // 500)] = np.nan
    return values

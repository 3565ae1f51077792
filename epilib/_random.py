"""Random numbers inside kernels.

The generator is SplitMix64 (Steele, Lea & Flood 2014). Its whole state is one integer, which each
function takes and returns, so it stays in a register and each run can own a stream::

    seed, u = uniform(seed)
"""

import math
from typing import Any

import numpy as np

from ._checks import generator
from ._compile import inline, kernel

Seed = np.uint64


def seeds(rng: Any, size: int) -> np.ndarray:
    """Draw the starting states of `size` streams from a user's `rng=`."""
    return generator(rng).integers(0, 2**64, size, dtype=np.uint64)


@inline
def bits(seed: Seed) -> tuple[Seed, Seed]:
    """Draw 64 random bits."""
    seed += np.uint64(0x9E3779B97F4A7C15)
    z = (seed ^ (seed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return seed, z ^ (z >> np.uint64(31))


@inline
def _fraction(z: Seed) -> np.float64:
    return np.int64(z >> np.uint64(11)) * np.float64(2.0**-53)


@inline
def uniform(seed: Seed) -> tuple[Seed, float]:
    """Draw from [0, 1)."""
    seed, z = bits(seed)
    return seed, _fraction(z)


@inline
def below(seed: Seed, n: int) -> tuple[Seed, int]:
    """Draw an integer from 0 to n - 1."""
    seed, u = uniform(seed)
    return seed, int(u * n)


def _ziggurat_widths() -> np.ndarray:
    """Cover exp(-x) with 256 layers of equal area (Marsaglia & Tsang 2000), widest first."""
    tail = 7.69711747013104972
    area = (tail + 1) * math.exp(-tail)
    widths = [tail + 1, tail]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat_widths()
_HEIGHTS = np.exp(-_WIDTHS)


@kernel
def _exponential_edge(seed: Seed, layer: Seed, x: float) -> tuple[Seed, float]:
    """Settle the 2% of draws that land beyond the part of a layer surely under the curve."""
    seed, u = uniform(seed)
    if layer == 0:
        return seed, _WIDTHS[1] - math.log(1.0 - u)
    low, high = _HEIGHTS[layer], _HEIGHTS[layer + np.uint64(1)]
    if low + u * (high - low) < math.exp(-x):
        return seed, x
    seed, u = uniform(seed)
    return seed, -math.log(1.0 - u)


@inline
def exponential(seed: Seed) -> tuple[Seed, float]:
    """Draw from the exponential distribution with mean 1, exactly and mostly without a log."""
    seed, z = bits(seed)
    layer = z & np.uint64(255)
    x = _fraction(z) * _WIDTHS[layer]
    if x < _WIDTHS[layer + np.uint64(1)]:
        return seed, x
    return _exponential_edge(seed, layer, x)


@kernel
def gamma(seed: Seed, shape: float) -> tuple[Seed, float]:
    """Draw from the gamma distribution with this shape and mean 1 (Marsaglia & Tsang 2000)."""
    scale = 1.0 / shape
    if shape < 1.0:
        seed, u = uniform(seed)
        scale *= (1.0 - u) ** (1.0 / shape)
        shape += 1.0
    d = shape - 1.0 / 3.0
    while True:
        seed, radius = exponential(seed)
        seed, turn = uniform(seed)
        normal = math.sqrt(2.0 * radius) * math.cos(2.0 * math.pi * turn)
        v = (1.0 + normal / math.sqrt(9.0 * d)) ** 3
        seed, e = exponential(seed)
        if v > 0.0 and -e < 0.5 * normal * normal + d * (1.0 - v + math.log(v)):
            return seed, d * v * scale

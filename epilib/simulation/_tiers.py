"""Find who attempts an infection, and along which edge, without looking at every infected node.

Each edge out of an infected node fires at its own hazard. Nodes are sorted into *tiers* whose total
hazards lie within a factor of two. Give each infected member of a tier a stretch of line as long as
the tier's largest total, and lay its edges along that stretch: a random point on the line then
names a node and an edge, or falls on spare line. At least half the line is edges, hubs or not.
"""

from typing import NamedTuple

import numpy as np

from .._compile import inline, kernel
from .._random import Seed
from ..networks.network import Network
from ._runs import Record


class Tiers(NamedTuple):
    """A network laid out for sampling. Unsigned indices spare numba its check for negatives."""

    indptr: np.ndarray
    indices: np.ndarray
    hazard: float  # of an edge, or of a unit of weight
    weights: np.ndarray  # empty if unweighted
    cumulative: np.ndarray  # the weights summed along each row
    of_node: np.ndarray
    stretch: np.ndarray  # each tier's largest degree, or total weight
    first: np.ndarray  # where each tier starts in a list of all nodes


@kernel
def _row_sums(indptr: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cumulative, totals = np.empty_like(weights), np.zeros(len(indptr) - 1)
    for node in range(len(totals)):
        for edge in range(indptr[node], indptr[node + 1]):
            totals[node] += weights[edge]
            cumulative[edge] = totals[node]
    return cumulative, totals


def build_tiers(
    net: Network, hazard: float, weights: np.ndarray | None, *, busy: float = np.inf
) -> Tiers:
    """Sort nodes into tiers. Those whose mean hazard per edge exceeds `busy` get stretch infinity."""
    degrees = net.degrees
    if weights is None:
        weights = cumulative = np.empty(0)
        totals = degrees.astype(np.float64)
    else:
        weights = weights.copy()  # A read-only array would be compiled for separately.
        cumulative, totals = _row_sums(net.indptr, weights)
    # Counted down from the largest total, so that a narrow spread needs only one or two tiers.
    with np.errstate(divide="ignore", invalid="ignore"):
        level = np.minimum(np.nan_to_num(np.log2(totals.max() / totals), nan=60), 60).astype(int)
        is_busy = hazard * totals > busy * degrees
    level[is_busy], totals[is_busy] = 61, np.inf
    sizes, stretch = np.bincount(level), np.zeros(level.max() + 1)
    np.maximum.at(stretch, level, totals)
    # Busiest first: the continuous engine searches the tiers in order.
    used = np.argsort(-np.bincount(level, totals + 1), kind="stable")[: np.count_nonzero(sizes)]
    rank = np.zeros(len(sizes), np.uint8)
    rank[used] = np.arange(len(used))
    return Tiers(
        net.indptr.view(np.uint32),
        net.indices.view(np.uint32),
        float(hazard),
        weights,
        cumulative,
        rank[level],
        stretch[used],
        (np.cumsum(sizes[used]) - sizes[used]).astype(np.uint64),
    )


@inline
def edge_at(tiers: Tiers, node: int, offset: float) -> tuple[Seed, bool]:
    """Find the edge `offset` along a node's stretch, and whether there is one."""
    low, end = np.uint64(tiers.indptr[node]), np.uint64(tiers.indptr[node + np.uint64(1)])
    if len(tiers.weights) == 0:
        edge = low + np.uint64(np.int64(offset))
    else:
        edge, high = low, end
        while edge < high:
            middle = (edge + high) >> np.uint64(1)
            beyond = tiers.cumulative[middle] <= offset
            edge = middle + np.uint64(1) if beyond else edge
            high = high if beyond else middle
    return edge, bool(edge < end)


@inline
def enlist(tiers: Tiers, members: np.ndarray, sizes: np.ndarray, node: int) -> None:
    """Add a node to the infected members of its tier."""
    tier = tiers.of_node[node]
    members[tiers.first[tier] + np.uint64(sizes[tier])] = node
    sizes[tier] += 1


@kernel
def write_down(
    record: Record,
    row: int,
    tiers: Tiers,
    members: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Add who is infected now to the counts by node."""
    for tier, size in enumerate(sizes):
        for node in members[tiers.first[tier] :][:size]:
            record.by_node[row, node] += 1

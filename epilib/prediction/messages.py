"""SIR outbreak probability and final size by message passing, which is exact on trees.

The message from j to i is the generating function E[z^size] of the part of an outbreak that runs
through j without coming back to i (Karrer & Newman 2010, Phys. Rev. E 82, 016101). A node that
stays infectious for long infects all its neighbours more readily, so the chance of an outbreak
needs an average over that duration. The chance of being reached by one does not.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._compile import vector_kernel
from .contacts import Contacts
from .pair import thinned_hazards

_SHARPNESS = 4
_DURATIONS = 12
_MOST_SWEEPS = 2000


def large_size(n: int) -> float:
    """Give the further cases that make an outbreak large: n^(2/3), the scale at threshold."""
    return float(n ** (2 / 3))


def _durations(p_recover: float) -> tuple[np.ndarray, np.ndarray]:
    """Give the Gauss rule for a geometric duration, in its square root so as to resolve hubs."""
    steps = np.arange(1, math.ceil(40 / p_recover) + 1)
    chances = p_recover * (1 - p_recover) ** (steps - 1)
    if chances[_DURATIONS] < 1e-10:
        return steps[:_DURATIONS].astype(float), chances[:_DURATIONS] / chances[:_DURATIONS].sum()
    roots, basis = np.sqrt(steps), [np.sqrt(chances / chances.sum())]
    while len(basis) < _DURATIONS:  # Lanczos, orthogonalised twice against rounding.
        vector, known = roots * basis[-1], np.array(basis)
        for _ in range(2):
            vector -= known.T @ (known @ vector)
        basis.append(vector / np.linalg.norm(vector))
    jacobi = (np.array(basis) * roots) @ np.array(basis).T
    points, vectors = eigh_tridiagonal(np.diag(jacobi), np.diag(jacobi, 1))
    return points**2, vectors[0] ** 2


@vector_kernel
def _sweep(
    indptr: np.ndarray,
    reverse: np.ndarray,
    kind: np.ndarray,
    transmits: np.ndarray,
    weights: np.ndarray,
    z: float,
    messages: np.ndarray,
    nodes: np.ndarray,
) -> float:
    """Update every message once, in place, and return the largest change.

    ``messages[e]`` is 1 - E[z^size] for the outbreak beyond entry e, and ``nodes[i]`` is
    E[z^size] for the further cases that i causes. ``transmits[kind[e], d]`` is the chance that
    entry e transmits during the duration d, which has the probability ``weights[d]``.
    """
    change = 0.0
    product = np.empty(len(weights))
    for i in range(len(nodes)):
        product[:] = weights
        for e in range(indptr[i], indptr[i + 1]):
            row, message = kind[e], messages[e]
            for d in range(len(weights)):
                product[d] *= 1 - transmits[row, d] * message
        nodes[i] = product.sum()
        for e in range(indptr[i], indptr[i + 1]):
            row, message, others = kind[e], messages[e], 0.0
            for d in range(len(weights)):
                others += product[d] / (1 - transmits[row, d] * message)
            change = max(change, abs(1 - z * others - messages[reverse[e]]))
            messages[reverse[e]] = 1 - z * others
    return change


def generating_function(
    contacts: Contacts, z: float, *, incoming: bool = False, start: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Give E[z^size] for each node, and the messages, which can `start` a solution at a larger z.

    The size is the number of others that the node's outbreak reaches or, if `incoming`, the number
    of others whose outbreak would reach it.
    """
    chances, kind = np.unique(
        (contacts.transposed() if incoming else contacts).p_infect, return_inverse=True
    )
    if incoming:
        transmits, weights = transmissibility(chances, contacts.p_recover)[:, None], np.ones(1)
    else:
        durations, weights = _durations(contacts.p_recover)
        transmits = -np.expm1(np.log1p(-chances)[:, None] * durations)
    layout = (contacts.indptr, contacts.reverse, kind, transmits.clip(0, 1 - 1e-12), weights)
    messages = np.ones(len(kind)) if start is None else start.copy()
    nodes = np.ones(contacts.n_nodes)
    for _ in range(_MOST_SWEEPS):
        if _sweep(*layout, z, messages, nodes) < 1e-7:
            break
    return nodes, messages


def transmissibility(p_infect: np.ndarray, p_recover: float) -> np.ndarray:
    """Give the chance that a contact transmits before recovery."""
    return p_infect / (p_infect + p_recover - p_infect * p_recover)


def chance_of_large(contacts: Contacts, *, incoming: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Give each node's chance that its size is large, and the last `generating_function` messages.

    A generating function cannot express a sharp cut, so a size counts with the weight
    (1 - z^size)^4, which rises from 0 to 1 and is one half at `large_size`.
    """
    z = (1 - 0.5 ** (1 / _SHARPNESS)) ** (1 / large_size(contacts.n_nodes))
    chance, messages = np.ones(contacts.n_nodes), None
    for power in range(_SHARPNESS, 0, -1):
        nodes, messages = generating_function(contacts, z**power, incoming=incoming, start=messages)
        chance += (-1) ** power * math.comb(_SHARPNESS, power) * nodes
    assert messages is not None
    return np.where(chance > 1e-12, chance.clip(0, 1), 0.0), messages


def reach(contacts: Contacts) -> tuple[np.ndarray, np.ndarray]:
    """Give each node's chance of being in a large outbreak, and thinned hazards as for SIS.

    With these hazards, equations on nodes alone arrive at the final size that the messages give.
    """
    chance, messages = chance_of_large(contacts, incoming=True)
    transmits = transmissibility(contacts.p_infect, contacts.p_recover).clip(0, 1 - 1e-12)
    exposure = messages[contacts.reverse]
    # A node is reached by way of the neighbour in question, or by the others.
    source = 1 - (1 - exposure) * (1 - transmits[contacts.reverse] * messages)
    return chance, contacts.p_recover * thinned_hazards(transmits, exposure, source)

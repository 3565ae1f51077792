"""The number infected over time, from chosen first cases, given that the outbreak is alive."""

import math

import numpy as np
from scipy import sparse

from .._parallel import run_chunks

# Steps are taken in strides of about this share of a generation.
_STRIDE = 0.1
_BLOCK = 32


def stride_of(p_recover: float) -> int:
    """Give the number of steps that the equations take at once."""
    return max(1, round(_STRIDE / p_recover))


def _flow(chance: np.ndarray | float, held: np.ndarray, inflow: np.ndarray, m: int) -> np.ndarray:
    """Give what leaves a state in m steps: exact for m = 1 and at rest, and never too much."""
    return chance * (m * held + (m - 1) * inflow) / (1 + (m - 1) * chance)


def survival(
    hazards: sparse.csr_array, p_recover: float, sources: np.ndarray, strides: int
) -> np.ndarray:
    """Give the chance that a branching process from each source is alive after each stride."""
    m, alive = stride_of(p_recover), np.ones(hazards.shape[0])
    history = [alive[sources]]
    for _ in range(strides):
        chance = -np.expm1(-(hazards @ alive))
        ended = m * p_recover * alive * (1 - chance)
        alive = alive - ended + _flow(chance, 1 - alive, ended, m)
        history.append(alive[sources])
    return np.array(history)


def time_courses(
    hazards: sparse.csr_array,
    sources: np.ndarray,
    *,
    p_recover: float,
    p_wane: float | None,
    generations: float,
    workers: int | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Follow each node's chance of being infected, from each source in turn.

    While few are infected these equations count walks, as unwellness does. Each stride divides by
    the chance that the outbreak has survived it. `p_wane` is None for SIS and 0 for SIR.

    Returns
    -------
    infected, density, alive : numpy.ndarray
        By stride and source: the mean number infected if the outbreak is alive; the mean chance
        of being infected among those infected, which is unwellness's <u^2>/<u>; and the chance
        that the outbreak is alive.
    """
    n, m = hazards.shape[0], stride_of(p_recover)
    strides = math.ceil(generations / (m * p_recover))
    alive = survival(hazards, p_recover, sources, strides)
    boosts = ((alive[:-1] + 1e-30) / (alive[1:] + 1e-30)).clip(1, 1e6).astype(np.float32)
    incoming = (-hazards.T).tocsr().astype(np.float32)

    def follow(start: int, stop: int, halt: np.ndarray) -> np.ndarray:
        infected, immune = np.zeros((2, n, stop - start), np.float32)
        infected[sources[start:stop], np.arange(stop - start)] = 1
        totals, everyone = np.ones((2, strides + 1, stop - start)), np.ones(n, np.float32)
        for stride in range(strides):
            if halt[0]:
                break
            chance = -np.expm1(incoming @ infected)
            susceptible = 1 - infected
            freed = recovered = m * p_recover * infected
            if p_wane is not None:
                susceptible -= immune
                freed = _flow(p_wane, immune, recovered, m)
                immune += recovered - freed
            infected += _flow(chance, susceptible, freed, m) - recovered
            infected *= boosts[stride, start:stop]
            np.minimum(infected, 1 if p_wane is None else 1 - immune, out=infected)
            infected *= infected > 1e-15  # Arithmetic on subnormal numbers is very slow.
            totals[:, stride + 1] = everyone @ infected, np.einsum("ij,ij->j", infected, infected)
        return totals

    blocks = run_chunks(follow, len(sources), workers=workers, label="forecast", chunk=_BLOCK)
    totals, squares = np.concatenate(list(blocks), axis=2)
    return totals, squares / (totals + 1e-30), alive

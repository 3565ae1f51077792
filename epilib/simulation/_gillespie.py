"""SIS and SIRS in continuous time: Gillespie's method, with attempts that may come to nothing.

An infected node attempts along each edge whatever the state at the far end, so the total rate
changes only when a node does. Attempts on a node that is not susceptible just let time pass.
"""

import numpy as np

from .._compile import kernel
from .._parallel import halted
from .._random import exponential, uniform
from ._runs import INFECTED, REMOVED, SUSCEPTIBLE, Record, Start, begin_run, end_run
from ._tiers import Tiers, edge_at, enlist, write_down


@kernel
def run_gillespie(
    tiers: Tiers,
    recovery: float,
    waning: float,
    t_max: float,
    start: Start,
    seeds: np.ndarray,
    record: Record,
    halt: np.ndarray,
) -> None:
    """Simulate a run for each seed."""
    n, n_tiers = len(start.state), len(tiers.first)
    state, seen = start.state.copy(), np.zeros(n, np.uint8)
    members, removed = np.empty(n, np.uint32), np.empty(n, np.uint32)
    reached, immune = np.empty(n + 1, np.uint32), np.empty(start.n_immune, np.uint32)
    sizes = np.zeros(n_tiers, np.int64)
    # A node's share of the line: first its recovery, then its stretch of edges.
    share = recovery + tiers.hazard * tiers.stretch
    per_share, per_hazard = 1 / share, 1 / tiers.hazard
    immunity = record.recovered.shape[1] > 0
    for run in range(len(seeds)):
        seed, n_reached = begin_run(seeds[run], start, state, reached, immune)
        sizes[:] = n_removed = row = 0
        n_infected, now, due, total = n_reached, 0.0, record.times[0], 0.0
        for node in reached[:n_reached]:
            enlist(tiers, members, sizes, node)
            seen[node] = 1
            total += share[tiers.of_node[node]]
        while not halted(halt):
            seed, wait = exponential(seed)
            now = now + wait / total if total > 0 else np.inf
            while now > due:
                record.infected[run, row] = n_infected
                if immunity:
                    record.recovered[run, row] = n_removed
                if record.by_node.shape[1]:
                    write_down(record, row, tiers, members, sizes)
                row += 1
                due = record.times[row] if row < len(record.times) else np.inf
            if now > t_max:
                break

            seed, point = uniform(seed)
            point *= total
            tier = 0
            while tier < n_tiers and point >= sizes[tier] * share[tier]:
                point -= sizes[tier] * share[tier]
                tier += 1
            if tier == n_tiers:
                if point < n_removed * waning:
                    place = min(int(point / waning), n_removed - 1)
                    n_removed -= 1
                    state[removed[place]], removed[place] = SUSCEPTIBLE, removed[n_removed]
                    total -= waning
                else:  # Rounding has crept into the running total.
                    total = (sizes * share).sum() + n_removed * waning
                continue
            place = min(int(point * per_share[tier]), sizes[tier] - 1)
            point -= place * share[tier]
            slot = tiers.first[tier] + np.uint64(place)
            node = members[slot]
            if point < recovery:
                sizes[tier] -= 1
                members[slot] = members[tiers.first[tier] + np.uint64(sizes[tier])]
                state[node] = REMOVED if immunity else SUSCEPTIBLE
                removed[np.uint64(n_removed)] = node
                n_removed += immunity
                n_infected -= 1
                total = total - share[tier] + waning if n_infected else n_removed * waning
                continue
            edge, fires = edge_at(tiers, node, (point - recovery) * per_hazard)
            if fires and state[tiers.indices[edge]] == SUSCEPTIBLE:
                target = tiers.indices[edge]
                state[target] = INFECTED
                enlist(tiers, members, sizes, target)
                reached[np.uint64(n_reached)] = target
                n_reached += 1 - seen[target]
                seen[target] = 1
                n_infected += 1
                total += share[tiers.of_node[target]]
        if halted(halt):
            return
        record.persisted[run] = n_infected > 0
        for node in reached[:n_reached]:
            seen[node] = 0
        end_run(record, run, state, reached[:n_reached], immune)

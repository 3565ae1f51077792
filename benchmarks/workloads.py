"""What is timed: a network, a job, and how many runs each contender does."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import epilib as epi


class Workload(NamedTuple):
    name: str
    job: str
    network: Callable[[], epi.Network]
    options: dict[str, Any]
    runs: int
    peers: dict[str, int]


def random(n: int, mean_degree: int) -> Callable[[], epi.Network]:
    return partial(epi.networks.erdos_renyi, n, mean_degree, rng=1)


def scale_free(n: int, mean_degree: int) -> Callable[[], epi.Network]:
    return partial(epi.networks.scale_free, n, mean_degree, rng=1)


# Real contacts where EPILIB_DATA holds them or they can be fetched, weighted by their number.
conference = partial(epi.datasets.load, "conference_sfhh")

PAPER = {"p_infect": 0.005, "p_recover": 0.025}
DISCRETE = {"model": "SIS", "steps": 1000, **PAPER}
FASTER = DISCRETE | {"p_infect": 0.05, "p_recover": 0.25}
CONTINUOUS = {"recovery_rate": 1.0, "t_max": 20}
SIR = CONTINUOUS | {"model": "SIR", "infection_rate": 2.5, "initial_count": 10}
SIS = CONTINUOUS | {"model": "SIS", "infection_rate": 0.5, "initial_count": 1000}
STEPPERS = {"graph-tool": 200, "SciPy": 200}
ALL_STEPPERS = STEPPERS | {"graph-tool, stopped when extinct": 400, "NDlib": 8}

WORKLOADS = [
    Workload("discrete SIS", "discrete", random(1000, 10), DISCRETE, 8000, ALL_STEPPERS),
    Workload(
        "discrete SIS, scale-free", "discrete", scale_free(1000, 10), DISCRETE, 4000, STEPPERS
    ),
    Workload("discrete SIS, rates x 10", "discrete", random(1000, 10), FASTER, 1000, STEPPERS),
    Workload(
        "discrete SIS, real weighted",
        "discrete",
        conference,
        DISCRETE | {"p_infect": 0.00015},
        4000,
        {"SciPy": 200},
    ),
    Workload("continuous SIR", "continuous", random(10_000, 5), SIR, 1500, {"EoN": 12}),
    Workload(
        "continuous SIR, scale-free", "continuous", scale_free(10_000, 6), SIR, 1000, {"EoN": 12}
    ),
    Workload(
        "continuous SIR, real weighted",
        "continuous",
        conference,
        SIR | {"infection_rate": 0.01},
        4000,
        {"EoN": 100},
    ),
    Workload("continuous SIS", "continuous", random(10_000, 5), SIS, 150, {"EoN": 3}),
    Workload(
        "continuous SIS, scale-free", "continuous", scale_free(10_000, 6), SIS, 100, {"EoN": 2}
    ),
    Workload("percolation curve", "percolation", random(100_000, 6), {}, 150, {"graph-tool": 30}),
    Workload(
        "unwellness, all cores",
        "unwellness",
        random(4000, 10),
        PAPER | {"workers": None},
        3,
        {"SciPy": 1},
    ),
    *(
        Workload(
            f"growth: SIR, n = {n:,}",
            "continuous",
            random(n, 5),
            SIR,
            max(4, 10**7 // n // 2),
            {"EoN": peer_runs} if peer_runs else {},
        )
        for n, peer_runs in [(10**3, 100), (10**4, 10), (10**5, 1), (10**6, 0)]
    ),
]

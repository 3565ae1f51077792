"""Time one call of each kind at a size near its limit, in a process of its own."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from contenders import peak_megabytes
from run import heading, row
from workloads import PAPER, SIR

import epilib as epi

ONCE: dict[str, Any] = {"runs": 1, "rng": 1}
# The number of nodes, the mean degree of the random network (0 for none), and the call.
CASES: dict[str, tuple[int, int, Callable[[Any, int], Any]]] = {
    "`deactivation`": (10**7, 0, lambda net, n: epi.networks.deactivation(n, rng=1)),
    "One SIR outbreak, degree 5": (
        10**7,
        5,
        lambda net, n: epi.simulate_continuous(net, **SIR, **ONCE),
    ),
    "1,000 steps of endemic SIS, degree 10": (
        10**6,
        10,
        lambda net, n: epi.simulate_discrete(net, **PAPER, initial_count=n // 2, **ONCE),
    ),
    "One percolation curve, degree 6": (
        10**7,
        6,
        lambda net, n: epi.percolate(net, [0.2, 1], **ONCE),
    ),
    "`unwellness`, exact, degree 10": (20_000, 10, lambda net, n: epi.unwellness(net, **PAPER)),
    "`unwellness`, 2,000 sources, degree 10": (
        200_000,
        10,
        lambda net, n: epi.unwellness(net, **PAPER, rng=1),
    ),
}


def measure(name: str) -> None:
    largest, degree, call = CASES[name]
    for n in 1000, largest:  # The first call loads the kernels.
        net = epi.networks.erdos_renyi(n, degree, rng=1) if degree else None
        start = time.perf_counter()
        call(net, n)
    row(name, f"{n:,}", f"{time.perf_counter() - start:.1f}", f"{peak_megabytes():,.0f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        heading("Call", "Nodes", "s", "Peak MB, with making the network")
        for name in CASES:
            subprocess.run([sys.executable, __file__, name], check=True)

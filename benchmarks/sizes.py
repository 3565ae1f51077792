"""Time one call of each kind at a size near its limit, in a process of its own."""

import subprocess
import sys
from pathlib import Path

from run import heading, row

PROGRAM = """
import time, epilib as epi
from contenders import peak_megabytes
rates = dict(p_infect=0.005, p_recover=0.025, rng=1)
for n in 1000, {n}:  # The first call loads the kernels.
    net = epi.networks.erdos_renyi(n, {degree}, rng=1) if {degree} else None
    start = time.perf_counter()
    epi.{call}
print(f"{{time.perf_counter() - start:.1f}} {{peak_megabytes():,.0f}}")
"""
SIR = "'SIR', infection_rate=2.5, recovery_rate=1, initial_count=10, runs=1, rng=1"
SIS = "**rates, initial_count=n // 2, runs=1"
# What it is, the number of nodes, the mean degree of the random network, and the call.
CASES = [
    ("`deactivation`", 10**7, 0, "networks.deactivation(n, rng=1)"),
    ("One SIR outbreak, degree 5", 10**7, 5, f"simulate_continuous(net, {SIR})"),
    ("1,000 steps of endemic SIS, degree 10", 10**6, 10, f"simulate_discrete(net, {SIS})"),
    ("One percolation curve, degree 6", 10**7, 6, "percolate(net, [0.2, 1], runs=1, rng=1)"),
    ("`unwellness`, exact, degree 10", 20_000, 10, "unwellness(net, **rates)"),
    ("`unwellness`, 2,000 sources, degree 10", 200_000, 10, "unwellness(net, **rates)"),
]

if __name__ == "__main__":
    heading("Call", "Nodes", "s", "Peak MB, with making the network")
    for name, n, degree, call in CASES:
        command = [sys.executable, "-c", PROGRAM.format(n=n, degree=degree, call=call)]
        output = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
        row(name, f"{n:,}", *output.split())

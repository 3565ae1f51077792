"""Time epilib beside its peers, and print Markdown tables. An argument picks workloads by name.

A peer that is not installed is skipped. The exit status is 1 if an answer differs from a peer's.
"""

import json
import math
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from workloads import WORKLOADS, Workload

import epilib as epi
from epilib.networks.network import edge_arrays

SYSTEM_PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")
ROUNDS = 3
FIRST_CALLS = {
    "simulate_discrete": "p_infect=0.1, p_recover=0.1",
    "simulate_continuous": "infection_rate=1, recovery_rate=1",
    "percolate": "[0.5]",
    "unwellness": "p_infect=0.1, p_recover=0.1",
}


def store(workload: Workload, folder: str) -> str:
    net, path = workload.network(), f"{folder}/edges.npz"
    sources, targets, weights = edge_arrays(net)
    extra = {} if weights is None else {"weights": weights}
    np.savez(path, n=net.n_nodes, pairs=np.column_stack([sources, targets]), **extra)
    return path


def measure(name: str, workload: Workload, path: str, runs: int, **options: Any) -> dict[str, Any]:
    python = SYSTEM_PYTHON if name.startswith("graph-tool") else sys.executable
    if not Path(python).exists():
        return {"missing": f"no {python}"}
    task = {"name": name, "job": workload.job, "path": path, "runs": runs}
    task["options"] = workload.options | options
    command = [python, str(Path(__file__).with_name("contenders.py")), json.dumps(task)]
    quiet = os.environ | {"TQDM_DISABLE": "1"}
    return json.loads(subprocess.check_output(command, env=quiet).splitlines()[-1])


def best_of(rounds: int, *contenders: Callable[[], dict[str, Any]]) -> list[dict[str, Any]]:
    """Let the contenders take turns, and keep the fastest round of each.

    Every round repeats the same seeded work, so rounds differ only in what else the machine did.
    """
    results = [[contender() for contender in contenders] for _ in range(rounds)]
    by_contender = zip(*results, strict=True)
    return [min(each, key=lambda result: result.get("seconds", 0)) for each in by_contender]


def agree(ours: dict[str, Any], theirs: dict[str, Any], runs: int, peer_runs: int) -> bool:
    """Within four standard errors, taking the spread of a run from our many runs."""
    error = ours["error"] * math.sqrt(1 + runs / peer_runs)
    return math.isclose(ours["mean"], theirs["mean"], rel_tol=1e-10, abs_tol=4 * error)


def significant(value: float, digits: int) -> str:
    """Round to this many digits, and write 110 where the format "g" would write 1.1e+02."""
    return f"{float(f'{value:.{digits}g}'):,g}"


def milliseconds(result: dict[str, Any]) -> str:
    return significant(1000 * result["seconds"], 3)


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def beside_peers(workload: Workload, folder: str) -> bool:
    try:
        path = store(workload, folder)
    except epi.InputError as error:
        print(f"Skipped {workload.name}: {error}", file=sys.stderr)
        return True
    turns = {"epilib": workload.runs, **workload.peers}.items()
    ours, *others = best_of(ROUNDS, *(partial(measure, k, workload, path, v) for k, v in turns))
    same = []
    per_event = 1e9 * ours["seconds"] / ours["events"]
    left = [workload.name, milliseconds(ours), f"{per_event:.1f}", f"{ours['peak']:.0f}"]
    for (peer, runs), theirs in zip(workload.peers.items(), others, strict=True):
        if "missing" in theirs:
            print(f"Skipped {peer}: {theirs['missing']}", file=sys.stderr)
            continue
        same.append(agree(ours, theirs, workload.runs, runs))
        answers = f"{ours['mean']:.4g}, {theirs['mean']:.4g}" + ("" if same[-1] else " DIFFER")
        ratio = f"{theirs['seconds'] / ours['seconds']:,.1f}"
        row(*left, peer, milliseconds(theirs), f"{theirs['peak']:.0f}", ratio, answers)
        left = [""] * 4
    if not same:
        row(*left, *[""] * 5)
    return all(same)


def two_workers(folder: str) -> None:
    heading("Two workers against one", "Median of seven pairs", "Range")
    for workload in WORKLOADS:
        if "," not in workload.name:
            timed = partial(measure, "epilib", workload, store(workload, folder), workload.runs)
            ratios = [timed(workers=1)["seconds"] / timed(workers=2)["seconds"] for _ in range(7)]
            row(
                workload.name, f"{np.median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"
            )


def first_calls(folder: str) -> None:
    heading("Start Python, import and call", "Compiling, s", "From the cache, median of five, s")
    for name, arguments in FIRST_CALLS.items():
        program = f"import epilib as epi; epi.{name}(epi.networks.lattice(100, 4), {arguments})"
        environment, seconds = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/{name}"}, []
        for _ in range(6):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], env=environment, check=True)
            seconds.append(time.perf_counter() - start)
        row(f"`{name}`", f"{seconds[0]:.1f}", f"{np.median(seconds[1:]):.1f}")


def main(wanted: str) -> int:
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    heading("Workload", "ms", "ns/event", "MB", "Peer", "Peer ms", "Peer MB", "Ratio", "Answers")
    with tempfile.TemporaryDirectory() as folder:
        same = [beside_peers(each, folder) for each in WORKLOADS if wanted in each.name]
        if not wanted:
            two_workers(folder)
            first_calls(folder)
    return 0 if all(same) else 1


if __name__ == "__main__":
    sys.exit(main(" ".join(sys.argv[1:])))

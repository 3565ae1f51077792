"""Time read_network beside pandas and networkx, and print a Markdown table.

The arguments are numbers of edges, by default one and ten million. Each reading has a process of
its own, and its CPU time and peak memory exclude imports. The exit status is 1 if the readers
disagree on the number of edges.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from epilib import read_network

NETWORKX_UP_TO = 1_000_000
# The header and a row of each kind of file.
FORMS = {
    "integer labels": ("", "{0} {1}\n"),
    "text labels": ("source,target\n", "p{0},p{1}\n"),
    "contact list": ("", "{2} {0} {1}\n"),
}


def write(path: Path, form: str, edges: int) -> None:
    """Write random pairs, ten for each node."""
    header, row = FORMS[form]
    rng, n = np.random.default_rng(1), edges // 10
    with path.open("w") as file:
        file.write(header)
        for start in range(0, edges, 100_000):
            times = 1_700_000_000 + np.arange(start, min(start + 100_000, edges)) // 50 * 20
            a = rng.integers(n, size=len(times))
            b = (a + rng.integers(1, n, size=len(times))) % n
            file.writelines(map(row.format, a.tolist(), b.tolist(), times.tolist()))


def with_pandas(path: str, form: str) -> int:
    """The least that gives a symmetric sparse matrix, told the layout and checking nothing."""
    layout = {} if FORMS[form][0] else {"sep": " ", "header": None}
    table = pd.read_csv(path, **layout)
    codes, labels = pd.factorize(pd.concat([table.iloc[:, -2], table.iloc[:, -1]]))
    ones, n = np.ones(len(table)), len(labels)
    matrix = sparse.coo_array((ones, tuple(codes.reshape(2, -1))), shape=(n, n)).tocsr()
    return (matrix + matrix.T).nnz // 2


def with_networkx(path: str, form: str) -> int:
    with open(path) as file:
        if FORMS[form][0]:
            next(file)
            return nx.parse_edgelist(map(str.rstrip, file), delimiter=",").number_of_edges()
        pairs = (" ".join(line.split()[-2:]) for line in file) if "contact" in form else file
        return nx.parse_edgelist(pairs, nodetype=int).number_of_edges()


READERS = {
    "epilib": lambda path, form: read_network(path).n_edges,
    "pandas + SciPy": with_pandas,
    "networkx": with_networkx,
}


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(reader: str, path: str, form: str) -> None:
    before, start = peak_megabytes(), time.process_time()
    edges = READERS[reader](path, form)
    print(edges, f"{time.process_time() - start:.1f} s, {peak_megabytes() - before:,.0f} MB")


def compare(sizes: list[int], path: Path) -> bool:
    print("| File | Rows |", " | ".join(READERS), "|\n" + "|---" * (2 + len(READERS)) + "|")
    agreed = True
    for form in FORMS:
        for size in sizes:
            write(path, form, size)
            found = [
                subprocess.check_output(
                    [sys.executable, __file__, "--one", reader, str(path), form], text=True
                ).split(maxsplit=1)
                for reader in READERS
                if reader != "networkx" or size <= NETWORKX_UP_TO
            ]
            agreed &= len({edges for edges, _ in found}) == 1
            cells = [cost.strip() for _, cost in found] + ["not run"] * (len(READERS) - len(found))
            print(f"| {form} | {size:,} |", " | ".join(cells), "|", flush=True)
    return agreed


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(*sys.argv[2:])
    else:
        sizes = [int(float(size)) for size in sys.argv[1:]] or [1_000_000, 10_000_000]
        with tempfile.TemporaryDirectory() as folder:
            sys.exit(not compare(sizes, Path(folder, "edges")))

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epilib as epi
from epilib.measures import lead_eigenvalue


@given(st.integers(2, 40), st.floats(0.02, 0.5), st.booleans(), st.integers(0, 99))
def test_weighted_networks_match_the_dense_spectrum(n, density, symmetric, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((n, n)) * (rng.random((n, n)) < density) * (1 - np.eye(n))
    matrix[0, 1] = 0.5
    matrix = matrix + matrix.T if symmetric else matrix
    for weighted, dense in [(True, matrix), (False, matrix > 0)]:
        exact = np.linalg.eigvals(dense).real.max()
        assert lead_eigenvalue(matrix, weighted=weighted) == pytest.approx(exact, 1e-7, 1e-9)


@pytest.mark.parametrize(
    ("graph", "exact"),
    [
        (nx.path_graph(3000), 2 * np.cos(np.pi / 3001)),
        (nx.grid_2d_graph(40, 40), 4 * np.cos(np.pi / 41)),
        (nx.star_graph(400), 20),
        (nx.complete_bipartite_graph(4, 9), 6),
        (nx.disjoint_union(nx.cycle_graph(5000), nx.star_graph(5)), 5**0.5),
        (nx.path_graph(500, nx.DiGraph), 0),
        (nx.cycle_graph(500, nx.DiGraph), 1),
    ],
)
def test_closed_forms(graph, exact):
    assert lead_eigenvalue(graph) == pytest.approx(exact, rel=1e-8)


def test_a_long_directed_cycle_with_a_chord():
    graph = nx.cycle_graph(1000, nx.DiGraph)
    graph.add_edge(0, 300)
    value = lead_eigenvalue(graph)
    # All cycles pass through node 0, and their lengths are 1000 and 701.
    assert value**-1000 + value**-701 == pytest.approx(1)


def test_a_large_directed_network():
    graph = nx.gnm_random_graph(300, 700, seed=1, directed=True)
    assert lead_eigenvalue(graph) == pytest.approx(nx.adjacency_spectrum(graph).real.max())


def test_weights_must_exist():
    with pytest.raises(epi.InputError, match="no weights"):
        lead_eigenvalue(nx.path_graph(3), weighted=True)

import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import epilib as epi
from epilib import measures


@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_transmissibility_matches_the_integral_over_periods(shape):
    exact = stats.gamma(shape, scale=0.5 / shape).expect(lambda t: 1 - np.exp(-3 * t))
    ours = measures.transmissibility(infection_rate=3, recovery_rate=2, period_shape=shape)
    assert ours == pytest.approx(exact)


def test_a_fixed_period():
    ours = measures.transmissibility(infection_rate=3, recovery_rate=2, period_shape=math.inf)
    assert ours == pytest.approx(1 - math.exp(-1.5))


def test_the_potential_and_its_inverse():
    rate = measures.infection_rate_for(8, potential=2.5, recovery_rate=0.3)
    potential = measures.transmission_potential(8, infection_rate=rate, recovery_rate=0.3)
    assert potential == pytest.approx(2.5)
    with pytest.raises(epi.InputError, match="below mean_degree"):
        measures.infection_rate_for(5, potential=5, recovery_rate=1)


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.gnm_random_graph(60, 55, seed=3),
        nx.complete_bipartite_graph(3, 6),
        nx.barbell_graph(3, 20),
        nx.tadpole_graph(5, 4),
        nx.disjoint_union(nx.cycle_graph(30), nx.complete_graph(4)),
        nx.balanced_tree(2, 2),
    ],
)
def test_non_backtracking_eigenvalue_matches_the_matrix_over_edges(graph):
    arcs = list(graph.to_directed().edges)
    matrix = np.array([[b == c and a != d for c, d in arcs] for a, b in arcs], float)
    exact = np.linalg.eigvals(matrix).real.max()
    assert measures.non_backtracking_eigenvalue(graph) == pytest.approx(exact, abs=1e-6)


def test_estimates_on_a_real_network():
    graph = nx.karate_club_graph()
    k = np.array([degree for _, degree in graph.degree])
    mixing = nx.degree_mixing_matrix(graph, mapping={d: i for i, d in enumerate(np.unique(k))})
    next_generation = 0.3 * np.unique(k) * mixing / mixing.sum(axis=0)
    estimates = measures.reproduction_numbers(graph, transmissibility=0.3)
    ratios = measures.generation_ratios(graph, transmissibility=0.3, generations=200)
    first_two = [0.3 * k.mean(), 0.3 * (k**2).mean() / k.mean()]
    assert ratios.iloc[:2].tolist() == pytest.approx(first_two)
    assert estimates.iloc[:3].tolist() == pytest.approx([*first_two, first_two[1] - 0.3])
    limit = np.linalg.eigvals(next_generation).real.max()
    assert [estimates["generations"], ratios.iloc[-1]] == pytest.approx([limit, limit])


def test_no_edges_and_direction():
    assert not measures.reproduction_numbers(nx.empty_graph(3)).any()
    assert not measures.generation_ratios(nx.empty_graph(3)).any()
    with pytest.raises(epi.InputError, match="undirected"):
        measures.reproduction_numbers(nx.path_graph(3, nx.DiGraph))

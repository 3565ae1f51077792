from decimal import Decimal, localcontext

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

from epilib import InputError
from epilib.theory import final_size, giant_component, mean_cluster_size, network_final_size


def bisected(r0, seed=0.0, immune=0.0):
    with localcontext(prec=80):
        r0, seed, immune = Decimal(r0), Decimal(seed), Decimal(immune)
        low, high = Decimal(0), Decimal(1)
        for _ in range(200):
            z = (low + high) / 2
            short = seed + (1 - seed - immune) * (1 - (-r0 * z).exp()) > z
            low, high = (z, high) if short else (low, z)
        return float(high)


@pytest.mark.parametrize("r0", [1 + 2**-52, 1 + 1e-12, 1 + 1e-6, 1.01, 2, 3, 40, 900])
def test_final_size_to_the_last_digits_even_at_the_threshold(r0):
    assert final_size(r0) == pytest.approx(bisected(r0), rel=1e-13, abs=0)


@pytest.mark.parametrize("r0", [0, 0.5, 1, 1.5, 10])
@pytest.mark.parametrize(("seed", "immune"), [(1e-20, 0), (1e-4, 0), (0.1, 0.3), (1, 0)])
def test_final_size_with_seeds_and_immunity(r0, seed, immune):
    ours = final_size(r0, initial_fraction=seed, immune_fraction=immune)
    assert ours == pytest.approx(bisected(r0, seed, immune), rel=1e-9, abs=0)


def test_nothing_up_to_the_threshold_and_shapes_are_kept():
    assert final_size([[0, 0.5], [1, 1e300]]).tolist() == [[0, 0], [0, 1]]
    assert final_size(4, immune_fraction=0.75) == 0
    assert isinstance(giant_component(2), float)
    assert giant_component(2 * np.log(2)) == pytest.approx(0.5)


@pytest.mark.parametrize("mean_degree", [0.3, 0.8, 1.3, 4])
def test_mean_cluster_size_is_the_mean_of_the_borel_distribution(mean_degree):
    s = np.arange(1, 5000)
    borel = np.exp((s - 1) * np.log(mean_degree * s) - mean_degree * s - special.gammaln(s + 1))
    assert giant_component(mean_degree) == pytest.approx(1 - borel.sum(), abs=1e-12)
    assert mean_cluster_size(mean_degree) == pytest.approx(s @ borel / borel.sum())


def test_mean_cluster_size_diverges_alike_from_both_sides():
    sizes = mean_cluster_size([0, 1 - 2**-40, 1, 1 + 2**-40])
    assert sizes == pytest.approx([1, 2**40, np.inf, 2**40], rel=1e-9)


@pytest.mark.parametrize("seed", [0, 0.01])
def test_poisson_degrees_give_the_well_mixed_final_size(seed):
    k, t = np.arange(80), np.array([0, 0.1, 0.2 + 1e-7, 0.5, 1])
    ours = network_final_size(
        k, shares=stats.poisson.pmf(k, 5), transmissibility=t, initial_fraction=seed
    )
    assert ours == pytest.approx(final_size(5 * t, initial_fraction=seed), rel=1e-6, abs=0)


def test_three_regular_network_has_a_closed_form():
    t = np.array([0.5, 0.5 + 1e-8, 0.6, 0.9, 1])
    ours = network_final_size(nx.petersen_graph(), transmissibility=t)
    assert ours == pytest.approx(1 - ((1 - t) / t) ** 3, rel=1e-6, abs=0)


def test_isolated_nodes_and_pairs():
    assert network_final_size([0], transmissibility=1, initial_fraction=0.1) == 0.1
    pairs = network_final_size([1], transmissibility=0.5, initial_fraction=0.1)
    assert pairs == pytest.approx(0.1 + 0.9 * 0.05)
    assert network_final_size([0, 3], transmissibility=1) == 0.5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: final_size([1, -1]), "r0 must be"),
        (lambda: final_size("2"), "r0 must be"),
        (lambda: final_size(2, initial_fraction=0.6, immune_fraction=0.6), "add up"),
        (lambda: giant_component(np.nan), "mean_degree must be"),
        (lambda: network_final_size([3], transmissibility=1.5), "from 0 to 1"),
        (lambda: network_final_size([3, 4], shares=[1], transmissibility=1), "each of the 2"),
        (lambda: network_final_size([3], shares=[0], transmissibility=1), "all 0"),
        (lambda: network_final_size(nx.DiGraph([(0, 1)]), transmissibility=1), "undirected"),
        (lambda: network_final_size(nx.path_graph(2), shares=[1], transmissibility=1), "leave it"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()

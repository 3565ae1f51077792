import EoN
import networkx as nx
import numpy as np
import pytest

from epilib.theory import edge_based, heterogeneous_mean_field, network_final_size, well_mixed

GRAPH = nx.barabasi_albert_graph(300, 2, seed=1)
GRAPH.add_edges_from((i, 300 + i) for i in range(30))
GRAPH.add_nodes_from(range(330, 340))
TIMES = np.linspace(0, 15, 31)
SETTING = {"infection_rate": 0.6, "recovery_rate": 0.8, "initial_fraction": 0.02, "times": TIMES}


def from_eon(solver):
    _, *curves = solver(GRAPH, 0.6, 0.8, rho=0.02, tmax=15, tcount=31)
    return pytest.approx(np.transpose(curves) / len(GRAPH), abs=1e-6)


def test_edge_based_agrees_with_eon():
    assert edge_based(GRAPH, **SETTING).to_numpy() == from_eon(EoN.EBCM_from_graph)


def test_mean_field_sir_agrees_with_eon():
    ours = heterogeneous_mean_field(GRAPH, "SIR", **SETTING)
    assert ours.to_numpy() == from_eon(EoN.SIR_heterogeneous_meanfield_from_graph)


def test_mean_field_sis_agrees_with_eon():
    ours = heterogeneous_mean_field(GRAPH, "SIS", **SETTING)[["susceptible", "infected"]]
    assert ours.to_numpy() == from_eon(EoN.SIS_heterogeneous_meanfield_from_graph)


@pytest.mark.parametrize("model", ["SIS", "SIR"])
def test_mean_field_with_one_degree_is_well_mixed(model):
    mixed = well_mixed(model, **{**SETTING, "infection_rate": 3})
    ours = heterogeneous_mean_field([5], model, **SETTING)
    assert ours.to_numpy() == pytest.approx(mixed.to_numpy(), abs=1e-8)


def test_many_weak_contacts_are_well_mixed():
    mixed = well_mixed("SIR", **{**SETTING, "infection_rate": 3})
    ours = edge_based([10**6], **{**SETTING, "infection_rate": 3e-6})
    assert ours.to_numpy() == pytest.approx(mixed.to_numpy(), abs=1e-5)


@pytest.mark.parametrize("transmissibility", [0.1, 0.2, 0.2002, 0.5, 0.999])
def test_edge_based_ends_at_the_final_size_across_the_threshold(transmissibility):
    network = {"degrees": [1, 7], "shares": [7, 5], "initial_fraction": 1e-9}
    end = edge_based(
        **network, infection_rate=transmissibility, recovery_rate=1 - transmissibility, times=[1e7]
    )
    exact = network_final_size(**network, transmissibility=transmissibility)
    assert end.recovered.item() == pytest.approx(exact, rel=1e-6, abs=0)


def test_sis_threshold_is_the_ratio_of_the_first_two_moments():
    def level(factor):
        rates = {"infection_rate": factor * 5 / 34, "recovery_rate": 1}
        curve = heterogeneous_mean_field([2, 8], "SIS", **rates, initial_fraction=0.1, times=[1e6])
        return curve.infected.item()

    assert level(0.999) < 1e-12
    # To first order the level is (factor - 1) <k> <k^2> / <k^3>.
    assert level(1.001) == pytest.approx(0.001 * 5 * 34 / 260, rel=2e-3)


def test_without_edges_the_seed_only_recovers():
    for curve in (edge_based([0], **SETTING), heterogeneous_mean_field([0], "SIR", **SETTING)):
        assert curve.infected.to_numpy() == pytest.approx(0.02 * np.exp(-0.8 * TIMES))


def test_without_recovery_everyone_is_infected():
    end = edge_based([3], infection_rate=1, recovery_rate=0, initial_fraction=0.01, times=[200])
    assert end.iloc[0].tolist() == pytest.approx([0, 1, 0], abs=1e-8)

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import epilib as epi

labels = st.one_of(st.integers(0, 5), st.sampled_from(["a", "007", "7", (0, 1), (1, 0)]))
edge_lists = st.lists(st.tuples(labels, labels, st.integers(2, 9)), min_size=1)


@given(edge_lists, st.sampled_from([nx.Graph, nx.DiGraph]))
def test_a_networkx_graph_comes_back(edges, kind):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    net = epi.as_network(graph)
    assert net.provenance["self_loops_dropped"] == nx.number_of_selfloops(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert nx.utils.graphs_equal(net.to_networkx(), graph)
    assert (net.n_nodes, net.n_edges) == (len(graph), graph.number_of_edges())
    assert np.array_equal(net.adjacency.toarray(), nx.to_numpy_array(graph, weight=None))
    assert np.array_equal(net.weighted_adjacency.toarray(), nx.to_numpy_array(graph))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame])
def test_a_matrix_is_directed_unless_symmetric(form):
    mutual = epi.as_network(form([[0, 2, 0], [2, 0, 0], [0, 0, 0]]))
    assert (mutual.directed, mutual.n_nodes, mutual.weights.tolist()) == (False, 3, [2, 2])
    one_way = epi.as_network(form([[0, 1], [0, 0]]))
    assert (one_way.directed, one_way.weights, one_way.degrees.tolist()) == (True, None, [1, 0])
    assert not epi.as_network(one_way, directed=False).directed


def test_a_table_merges_repeats_and_counts_what_it_drops():
    table = pd.DataFrame(
        {"day": 1, "From": list("aabcc"), "To": list("bbacd"), "weight": [1, 2, 4, 1, 0]}
    )
    net = epi.as_network(table)
    assert (net.labels.tolist(), net.weights.tolist()) == (list("abcd"), [7, 7])
    assert net.provenance == {"self_loops_dropped": 1, "zero_weights_dropped": 1, "edges_merged": 2}
    assert epi.as_network(table, directed=True).weights.tolist() == [3, 4]


def test_an_edge_listed_both_ways_keeps_its_weight():
    net = epi.as_network(pd.DataFrame({"a": [1, 2], "b": [2, 1], "weight": 5}))
    assert (net.n_edges, net.weights.tolist()) == (1, [5, 5])


def test_a_network_cannot_be_changed_even_after_pickling():
    net = pickle.loads(pickle.dumps(epi.as_network(nx.karate_club_graph())))
    assert net.indices.dtype == net.indptr.dtype == np.int32
    for array in (net.indices, net.indptr, net.weights, net.adjacency.data):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        net.directed = True


@pytest.mark.parametrize(
    "graph, message",
    [
        (nx.Graph(), "is empty"),
        (np.ones((3, 2)), "must be square"),
        (np.array([[0, -1], [-1, 0]]), "from 0 to 1 has weight -1"),
        (np.array([[0, np.nan], [1, 0]]), "has weight nan"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), "must be numbers"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), "name them 'source' and 'target'"),
        (pd.DataFrame({"a": [1, 2], "b": [2, None]}), "row 1 of the edge table lacks a node"),
        ("contacts.csv", "read a file with read_network"),
    ],
)
def test_bad_input(graph, message):
    with pytest.raises(epi.InputError, match=message):
        epi.as_network(graph)

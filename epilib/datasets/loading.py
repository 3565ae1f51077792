"""Load a network by its name."""

from dataclasses import replace

from .._checks import choice
from ..networks import Network, as_network

# The networkx function, the node attribute that holds the group, and whom to credit.
_NETWORKX = {
    "karate": ("karate_club_graph", "club", "Zachary (1977)"),
    "les_miserables": ("les_miserables_graph", "group", "Knuth (1993)"),
    "florentine": ("florentine_families_graph", "group", "Breiger & Pattison (1986)"),
    "davis": ("davis_southern_women_graph", "bipartite", "Davis, Gardner & Gardner (1941)"),
}


def load(name: str) -> Network:
    """Return a network by its name."""
    import networkx as nx

    function, attribute, credit = _NETWORKX[choice("name", name, _NETWORKX)]
    graph = getattr(nx, function)()
    nx.set_node_attributes(graph, nx.get_node_attributes(graph, attribute), "group")
    return replace(as_network(graph), provenance={"data_set": name, "credit": credit})

"""What the tests of `read_network` share."""

import io

import epilib as epi


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return epi.read_network(io.BytesIO(data), **options)


def edges(net):
    """The weight of each edge, or None; an undirected edge is keyed by its sorted ends."""
    return {
        (a, b) if net.directed else tuple(sorted((a, b))): weight
        for a, b, weight in net.to_networkx().edges(data="weight")
    }


def plain(*pairs):
    return dict.fromkeys(map(tuple, pairs))

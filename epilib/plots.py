"""One look for every figure of the course, and the figures that several notebooks share."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .networks import as_network
from .simulation import Outbreaks

__all__ = ["COLORS", "degree_distribution", "draw_network", "time_course", "use_style"]

#: One colour for each kind of network, state and source of a number. The hues are those of
#: Okabe & Ito and of Paul Tol, chosen to stay apart under colour blindness.
COLORS: Mapping[str, str] = MappingProxyType(
    {
        "random": "#333333",
        "small world": "#009E73",
        "lattice": "#0072B2",
        "scale-free": "#D55E00",
        "assortative": "#CC79A7",
        "disassortative": "#E69F00",
        "fixed degree": "#56B4E9",
        "iterative": "#332288",
        "spatial": "#999933",
        "group-based": "#882255",
        "deactivation A": "#44AA99",
        "deactivation B": "#AA4499",
        "real": "#117733",
        "susceptible": "#0072B2",
        "exposed": "#E69F00",
        "infected": "#D55E00",
        "recovered": "#009E73",
        "simulation": "#333333",
        "theory": "#0072B2",
        "forecast": "#0072B2",
        "published": "#E69F00",
        "muted": "#999999",
    }
)


def use_style() -> None:
    """Give matplotlib the course's style."""
    sns.set_theme(
        context="notebook",
        style="ticks",
        palette=["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#333333"],
        font_scale=0.85,
        rc={
            "figure.figsize": (6.4, 3.6),
            "figure.dpi": 90,
            "figure.constrained_layout.use": True,
            "font.sans-serif": ["DejaVu Sans"],
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "lines.markersize": 4.5,
        },
    )


def draw_network(
    net: Any,
    *,
    color: Any = COLORS["real"],
    positions: Mapping[Any, Any] | None = None,
    labels: bool = False,
    rng: int = 1,
    ax: Axes | None = None,
) -> Axes:
    """Draw a network of up to a thousand nodes or so, with node area following degree.

    `color` is one colour or one for each node. `positions` maps labels to coordinates; without it
    a spring layout is drawn from the seed `rng`. `labels` writes each node's name on it.
    """
    import networkx as nx

    net, ax = as_network(net), ax or plt.gca()
    graph = net.to_networkx()
    if positions is None:
        positions = nx.spring_layout(graph, seed=rng, weight=None)
    relative = (net.degrees + 1) / (net.mean_degree + 1)
    sizes = 420 if labels else np.clip(3000 / net.n_nodes, 6, 80) * np.minimum(relative, 12)
    nx.draw_networkx_edges(
        graph,
        positions,
        ax=ax,
        edge_color="#555555",
        alpha=float(np.clip(9 / np.sqrt(net.n_edges + 1), 0.05, 0.9)),
        width=1.2 if labels else 0.7,
        node_size=sizes,
        arrows=net.directed and net.n_edges <= 500,
    )
    nx.draw_networkx_nodes(
        graph, positions, ax=ax, node_color=color, node_size=sizes, edgecolors="w", linewidths=0.3
    )
    if labels:
        for node in graph:
            x, y = positions[node]
            ax.text(x, y, str(node), color="w", ha="center", va="center", parse_math=False)
    ax.set_axis_off()
    return ax


def degree_distribution(
    net: Any,
    *,
    tail: bool = False,
    color: str = COLORS["real"],
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot a histogram of degrees or, with `tail`, the share at or above each on log axes."""
    degrees, ax = as_network(net).degrees, ax or plt.gca()
    if tail:
        values, counts = np.unique(degrees[degrees > 0], return_counts=True)
        share = counts[::-1].cumsum()[::-1] / len(degrees)
        ax.loglog(values, share, ".", color=color, label=label)
        ax.set(xlabel="degree $k$", ylabel="share of nodes with degree at least $k$")
    else:
        width = int(degrees.max()) // 40 + 1
        bins = (np.arange(0, degrees.max() + width + 1, width) - 0.5).tolist()
        ax.hist(degrees, bins, color=color, label=label)
        ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True))
        ax.yaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True))
        ax.set(xlabel="degree $k$", ylabel="nodes")
    return ax


def time_course(
    outbreaks: Outbreaks,
    *,
    persistent: bool = False,
    time_unit: float = 1.0,
    color: str = COLORS["simulation"],
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the mean number infected, in a band that holds the middle 80% of runs at each time.

    With `persistent`, only the runs that last count. Times are divided by `time_unit`.
    """
    ax = ax or plt.gca()
    infected = outbreaks.infected[outbreaks.persisted] if persistent else outbreaks.infected
    if len(infected):
        times = outbreaks.times / time_unit
        low, high = np.quantile(infected, [0.1, 0.9], axis=0)
        ax.fill_between(times, low, high, color=color, alpha=0.15, linewidth=0)
        ax.plot(times, infected.mean(axis=0), color=color, label=label)
    ax.set(xlabel="time", ylabel="number infected")
    return ax

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import epilib as epi
from epilib import plots


@pytest.fixture
def ax():
    return Figure().subplots()


def test_labels_are_drawn_as_plain_text(ax):
    names = [r"$\nonsense$", "$a_b$"]
    plots.draw_network(nx.path_graph(names), labels=True, ax=ax).figure.draw_without_rendering()
    assert [text.get_text() for text in ax.texts] == names


def test_the_histogram_and_the_tail_count_every_node(ax):
    plots.degree_distribution(nx.star_graph(99), ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 100
    plots.degree_distribution(nx.star_graph(99), tail=True, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [99, 0.01]]


def test_the_time_course_is_the_mean_of_lasting_runs(ax):
    runs = epi.simulate_discrete(nx.karate_club_graph(), p_infect=0.1, p_recover=0.2, rng=1)
    plots.time_course(runs, persistent=True, time_unit=5, ax=ax)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), runs.mean_infected(persistent=True)["mean"])
    assert ax.lines[0].get_xdata()[-1] == 200

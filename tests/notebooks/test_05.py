def test_the_design_follows_the_parameters(rerun):
    check = """
assert len(table) == 36 * 2 and set(table["communities"]) == {1, 4}
assert networks["scale-free"].n_edges == 200 * 12 // 2
assert np.isclose(measure(networks["lattice"])["transitivity"], 3 * (12 - 2) / (4 * (12 - 1)))
by_mixing = table.groupby("p_sort")["assortativity"].mean()
assert by_mixing[-1] < -0.3 and by_mixing[1] > 0.2
"""
    rerun("05_network_generation", {"n": 200, "mean_degree": 12, "repeats": 2}, check)

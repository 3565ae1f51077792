def test_the_metric_follows_the_parameters(rerun):
    check = """
assert {net.n_nodes for net in networks.values()} == {150} and len(curves) == 6
assert np.isclose(spectrum.loc["lattice", "lead eigenvalue"], 6)
assert np.isclose(150 * moments["lattice"].loc[1, "mean"], 6 * (1 - np.exp(-0.03 / 0.1)))
"""
    parameters = {"n": 150, "mean_degree": 6, "p_infect": 0.03, "p_recover": 0.1, "generations": 6}
    rerun("04_walk_counting_metric", parameters, check)

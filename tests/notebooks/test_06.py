def test_the_outbreaks_follow_the_parameters(rerun):
    check = """
assert example.infected.shape == (80, 201) and example.n_at_risk == 120
assert len(overshoot) == 4
assert np.isclose(comparison["lattice"].loc[1, "metric"], 8 * (1 - np.exp(-0.05 / 0.1)))
# At ratio 4 about three outbreaks in four last, where the default of 2 gives under half.
assert np.mean([result.persistence for result in outbreaks.values()]) > 0.6
"""
    disease = {"p_infect": 0.05, "p_recover": 0.1, "steps": 200, "generations": 4}
    rerun("06_simulation", {"n": 120, "mean_degree": 8, "runs": 80, **disease}, check)

def test_a_new_fit_follows_the_parameters(rerun):
    check = """
assert networks["lattice"].degrees.tolist() == [6] * 100
assert np.allclose(persistence["simulated"], persistence["corrected"], atol=0.12)
assert persistence.loc["random", "simulated"] > 0.55
assert sorted(set(sirs["random"]["immunity"])) == [1, 20]
assert generated["n"].max() <= 120 and set(evaluation["n"]) == {100}
assert corrections["SIS"]["loops"] != correction.shipped()["SIS"]["loops"]
"""
    parameters = {"n": 100, "mean_degree": 6, "ratio": 3.0, "immunities": [1, 20], "effort": 0.03}
    rerun("12_better_forecasts", parameters | {"cases": [87, 44, 27], "largest": 120}, check)

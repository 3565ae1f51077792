def test_the_measures_follow_the_dataset(rerun):
    check = """
assert n == 15 and central["betweenness"].idxmax() == "Medici"
assert abs(estimates["maximum likelihood"].mean() - 3) < 0.02
"""
    parameters = {"dataset": "florentine", "exponent": 3.0, "damping": 0.5, "runs": 200}
    rerun("02_networks_and_measures", parameters, check)

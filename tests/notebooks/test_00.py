def test_the_tour_follows_the_parameters(rerun):
    check = """
assert town.n_nodes == 500 and outbreaks.infected.shape == (200, 126)
assert abs(outbreaks.persistence - 0.75) < 0.1
assert needed["degree"] < needed["acquaintance"] < needed["random"]
"""
    rerun("00_start_here", {"ratio": 3.5, "p_recover": 0.2, "n": 500, "runs": 200}, check)

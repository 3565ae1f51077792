# Wylie & Getz (2009): ten networks for each of 36 combinations, with 50 runs on each. The paper
# tests on one network for each case of tables 4 and 5; ten show how much that one could vary.
repeats: 10
runs: 50
test_networks: 10
test_runs: 250
horizon: 25

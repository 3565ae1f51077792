# Moreno & Vazquez (2003), figures 3 and 4, at their sizes and with three times as many networks.
sizes: [10000, 100000, 1000000]
graphs: 30
runs: 10
shuffled_graphs: 2

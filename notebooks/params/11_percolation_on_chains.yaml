# Moreno & Vazquez (2003), figures 3 and 4, at their sizes and with twice as many networks.
sizes: [10000, 100000, 1000000]
graphs: 20
runs: 10
shuffled_graphs: 2

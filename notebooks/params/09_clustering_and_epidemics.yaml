# Green & Kiss (2010): figure 4 has 10 epidemics on each of 25 networks, and figure 6 has
# 100 percolation runs on each of 100 networks.
n: 10000
networks: 25
runs: 10
size_networks: 100
percolation_runs: 100

# Moreno & Vazquez (2003), figures 1 and 2, at their sizes. docs/departures.md says what differs.
n: 1000000
tail_n: 10000000
small_n: 10000
graphs: 10
phase_graphs: 2
runs: 20
steps: 10000
long_steps: 1000000
settle_steps: 2000
p_infect_phase: [0.06, 0.1, 0.12, 0.14, 0.16, 0.18, 0.2, 0.22, 0.24]
p_infect_low: [0.02, 0.025, 0.032, 0.04, 0.05, 0.063, 0.08, 0.1, 0.126]

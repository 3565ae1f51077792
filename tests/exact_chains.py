"""Epidemics on a few nodes, solved over every state. Nothing here uses epilib."""

import itertools
import math

import numpy as np
from scipy import linalg, stats


def _states(model, n):
    return list(itertools.product(sorted(set(model)), repeat=n))


def _next_state(model):
    """SIRS gives S -> I, I -> R, R -> S."""
    return dict(itertools.pairwise(model))


def _start(states, initial):
    return np.array([state == tuple(initial) for state in states], float)


def discrete_law(model, weights, initial, steps, p_infect, p_recover=0, p_wane=0, immune=()):
    """The states, and the probability of each after `steps` synchronous updates."""
    states, following = _states(model, len(weights)), _next_state(model)
    matrix = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        exposure = np.array([s == "I" for s in state]) @ weights
        exposure[list(immune)] = 0
        moves = [
            {"S": 1 - (1 - p_infect) ** exposure[j], "I": p_recover, "R": p_wane}[s]
            for j, s in enumerate(state)
        ]
        for column, after in enumerate(states):
            matrix[row, column] = math.prod(
                1 - p if new == old else p * (new == following.get(old))
                for old, new, p in zip(state, after, moves, strict=True)
            )
    return states, _start(states, initial) @ np.linalg.matrix_power(matrix, steps)


def continuous_law(
    model,
    weights,
    initial,
    time,
    infection_rate,
    recovery_rate=0,
    waning_rate=0,
    onset_rate=0,
    immune=(),
):
    """The states, and the probability of each at `time`, from the master equation."""
    states, following = _states(model, len(weights)), _next_state(model)
    place = {state: i for i, state in enumerate(states)}
    matrix = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        exposure = np.array([s == "I" for s in state]) @ weights
        for j, s in enumerate(state):
            if s in following and j not in immune:
                rates = {"S": infection_rate * exposure[j], "I": recovery_rate}
                rate = (rates | {"R": waning_rate, "E": onset_rate})[s]
                matrix[row, place[(*state[:j], following[s], *state[j + 1 :])]] += rate
                matrix[row, row] -= rate
    return states, _start(states, initial) @ linalg.expm(matrix * time)


def p_value(outbreaks, column, states, law):
    """Test the joint counts of infected, exposed and recovered at one time against a law."""
    base = len(states[0]) + 1
    codes = [s.count("I") + base * s.count("E") + base**2 * s.count("R") for s in states]
    drawn = outbreaks.infected + base * outbreaks.exposed + base**2 * outbreaks.recovered
    expected = np.bincount(codes, law, base**3) * len(drawn)
    observed = np.bincount(drawn[:, column], minlength=base**3)
    if observed[expected < 1e-9].any():
        return 0.0
    common = expected >= 5
    common[expected.argmax()] = False  # The rare outcomes are pooled with the commonest.
    pooled = [np.append(x[common], x[~common].sum()) for x in (observed, expected)]
    return stats.chisquare(*pooled).pvalue


def assert_follows(outbreaks, column, states, law):
    assert p_value(outbreaks, column, states, law) > 1e-4
    exact = np.clip(law @ (np.array(states) == "I"), 0, 1)
    error = np.sqrt(exact * (1 - exact) / len(outbreaks.infected))
    assert (abs(outbreaks.node_probabilities.iloc[column] - exact) <= 4.5 * error + 1e-9).all()


# A triangle with a tail, and a directed network whose weights span several tiers.
PAW = np.array([[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0]], float)
ARROWS = np.array([[0, 0.5, 2, 0.01], [0, 0, 0.3, 0], [9, 0, 0, 4], [0, 1, 0, 0]])

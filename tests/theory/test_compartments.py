import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epilib import InputError
from epilib.theory import final_size, generation_sizes, well_mixed

TIMES = np.linspace(0, 40, 81)
SIR = {"infection_rate": 3, "recovery_rate": 1, "initial_fraction": 1e-3}


@pytest.mark.parametrize("seed", [1e-30, 0.01, 1])
@pytest.mark.parametrize(("model", "gamma"), [("SI", None), ("SIS", 1), ("SIS", 4)])
def test_si_and_sis_are_logistic(model, gamma, seed):
    rate = 3 - (gamma or 0)
    exact = 1 / (3 / rate + (1 / seed - 3 / rate) * np.exp(-rate * TIMES))
    ours = well_mixed(
        model, infection_rate=3, recovery_rate=gamma, initial_fraction=seed, times=TIMES
    )
    assert ours.infected.to_numpy() == pytest.approx(exact, rel=1e-7, abs=0)


def test_sis_at_the_threshold_decays_as_one_over_time():
    times = np.geomspace(1, 1e8, 9)
    ours = well_mixed("SIS", infection_rate=2, recovery_rate=2, initial_fraction=0.1, times=times)
    assert ours.infected.to_numpy() == pytest.approx(1 / (10 + 2 * times), rel=1e-6, abs=0)


@pytest.mark.parametrize("r0", [0.5, 1, 1.001, 3, 900])
@pytest.mark.parametrize(("model", "onset"), [("SIR", None), ("SEIR", 0.5)])
def test_epidemics_end_at_the_final_size(r0, model, onset):
    start = {"initial_fraction": 1e-8, "immune_fraction": 0.2}
    end = well_mixed(
        model, infection_rate=r0 / 0.8, recovery_rate=1, onset_rate=onset, times=[1e7], **start
    )
    assert end.recovered.item() - 0.2 == pytest.approx(final_size(r0 / 0.8, **start), abs=1e-9)


def test_late_decay_is_slowed_by_the_remaining_susceptibles():
    infected = well_mixed("SIR", **SIR, times=[200, 201]).infected
    left = 1 - final_size(3, initial_fraction=1e-3)
    assert np.log(infected[200] / infected[201]) == pytest.approx(1 - 3 * left)


def test_seir_follows_the_textbook_equations():
    def slope(_, y):
        s, e, i, _ = y
        return [-3 * s * i, 3 * s * i - 0.5 * e, 0.5 * e - i, i]

    plain = solve_ivp(slope, (0, 40), [0.999, 0, 0.001, 0], t_eval=TIMES, rtol=1e-10, atol=1e-13)
    ours = well_mixed("SEIR", **SIR, onset_rate=0.5, times=TIMES)
    assert ours.to_numpy() == pytest.approx(plain.y.T, abs=1e-8)


def test_sirs_comes_back_from_a_deep_trough_to_its_fixed_point():
    curve = well_mixed("SIRS", **SIR, waning_rate=0.001, times=[300, 100_000])
    assert 0 < curve.infected[300] < 1e-50
    infected = (2 / 3) / 1001
    assert curve.iloc[-1].tolist() == pytest.approx([1 / 3, infected, 1000 * infected])


def test_time_zero_alone():
    assert well_mixed("sir", **SIR, times=[0]).iloc[0].tolist() == pytest.approx([0.999, 0.001, 0])


def test_generations_follow_the_equations_written_out():
    def slope(_, y):
        s, i = y[0], y[1:41]
        return np.r_[-3 * s * i.sum(), 3 * s * np.r_[0, i[:-1]] - i, i]

    plain = solve_ivp(slope, (0, 60), np.r_[1 - 1e-4, 1e-4, np.zeros(79)], rtol=1e-10, atol=1e-14)
    ours = generation_sizes(3, initial_fraction=1e-4, generations=5)
    assert ours.to_numpy() == pytest.approx(plain.y[41:47, -1], rel=1e-7)


@pytest.mark.parametrize("r0", [0, 0.5, 1, 3, 50])
def test_generations_add_up_to_the_final_size(r0):
    sizes = generation_sizes(r0, initial_fraction=0.01, generations=150)
    assert sizes.sum() == pytest.approx(final_size(r0, initial_fraction=0.01))


def test_a_vanishing_seed_multiplies_by_r0():
    sizes = generation_sizes(3, initial_fraction=1e-40, generations=4)
    assert (sizes / 1e-40).tolist() == pytest.approx([1, 3, 9, 27, 81])


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        ("SIX", {}, "model must be"),
        ("SI", {}, "has no recovery_rate"),
        ("SIRS", {}, "waning_rate must be"),
        ("SIR", {"initial_fraction": 0}, "initial_fraction must be"),
        ("SIR", {"times": 20}, "rising list"),
        ("SIR", {"times": [2, 1]}, "rising list"),
    ],
)
def test_refusals(model, change, message):
    with pytest.raises(InputError, match=message):
        well_mixed(model, **{**SIR, "times": TIMES, **change})

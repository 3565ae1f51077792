"""Forecast an outbreak from one case without simulating it."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError, choice, count, generator, probability
from .._parallel import worker_count
from ..networks import as_network
from .contacts import contacts_of, merge_steps
from .course import stride_of, time_courses
from .messages import chance_of_large, reach
from .pair import from_all_infected
from .result import ExtrapolationWarning, Forecast


def forecast(
    net: Any,
    *,
    p_infect: float,
    p_recover: float,
    generations: int = 10,
    model: str = "SIS",
    p_wane: float | None = None,
    method: str | None = None,
    coefficients: Any = None,
    weighted: bool = False,
    rng: Any = None,
    workers: int | None = None,
) -> Forecast:
    """Forecast whether an outbreak from one random case lasts, and how fast it grows."""
    net = as_network(net)
    p_infect = probability("p_infect", p_infect)
    p_recover = probability("p_recover", p_recover, allow_zero=False)
    generations = count("generations", generations)
    model = choice("model", model, ("SIS", "SIRS", "SIR"))
    default = "pair" if coefficients is None else "wylie_getz"
    method = choice("method", default if method is None else method, ("pair", "wylie_getz"))
    generator(rng), worker_count(workers)
    if (model == "SIRS") != (p_wane is not None):
        raise InputError(f"p_wane goes with model='SIRS' alone, got {p_wane!r} with {model!r}")
    if method == "wylie_getz":
        from .wylie_getz import published_forecast

        result = published_forecast(
            net,
            p_infect=p_infect,
            p_recover=p_recover,
            generations=generations,
            coefficients=coefficients,
            weighted=weighted,
            rng=0 if rng is None else rng,
            workers=workers,
        )
        for caution in result.cautions:
            warnings.warn(caution, ExtrapolationWarning, stacklevel=2)
        return result
    contacts = contacts_of(net, p_infect, p_recover, weighted)
    final_size, wane = None, None
    if model == "SIS":
        lasts, _ = from_all_infected(contacts.transposed())
        _, hazards = from_all_infected(contacts)
    else:
        wane = float(merge_steps(probability("p_wane", p_wane or 0), p_recover))
        lasts, _ = chance_of_large(contacts)
        reached, hazards = reach(contacts)
        final_size = float(reached.sum()) if model == "SIR" else None
    order = np.argsort(lasts, kind="stable")
    mass = (lasts[order] + 1e-300).cumsum()
    sources = order[np.searchsorted(mass, (np.arange(64) + 0.5) / 64 * mass[-1])]
    step = contacts.p_recover
    curves, *_ = time_courses(
        contacts.matrix(hazards),
        sources,
        p_recover=step,
        p_wane=wane,
        generations=generations + 1,
        workers=workers,
    )
    index = pd.RangeIndex(1, generations + 1, name="generation")
    at = np.round(index.to_numpy() / step) / stride_of(step)
    infected = np.interp(at, np.arange(len(curves)), curves.mean(axis=1))
    return Forecast(
        method,
        float(lasts.mean()),
        pd.Series(infected, index, name="infected"),
        node_persistence=pd.Series(lasts, net.labels, name="persistence"),
        final_size=final_size,
    )

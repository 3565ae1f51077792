"""Forecast an outbreak from one case without simulating it."""

import warnings
from typing import Any

import pandas as pd

from .._checks import InputError, choice, count, generator, probability
from .._parallel import worker_count
from ..networks import as_network
from .contacts import contacts_of
from .outlook import outlook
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
    nodes, sampled = outlook(
        contacts, None if model == "SIS" else p_wane or 0.0, generations, rng=0, workers=workers
    )
    index = pd.RangeIndex(1, generations + 1, name="generation")
    return Forecast(
        method,
        float(nodes["uncorrected"]),
        pd.Series(sampled["infected"].mean(axis=1), index, name="infected"),
        node_persistence=pd.Series(nodes["lasts"], net.labels, name="persistence"),
        final_size=float(sampled["level"].mean()) if model == "SIR" else None,
    )

"""What a forecast returns."""

from dataclasses import dataclass

import pandas as pd


class ExtrapolationWarning(UserWarning):
    """A forecast was asked for outside the range on which its method was fitted or validated."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """What to expect from one randomly placed case.

    Attributes
    ----------
    method : str
        The method that made it.
    persistence : float
        The chance that the outbreak lasts. For SIR, the chance that it becomes large.
    infected : pandas.Series
        The mean number infected by generation, given that the outbreak lasts; zero if none does.
    cautions : tuple of str
        A sentence for each way in which the case lies outside the method's range.
    persistence_interval : tuple of float or None
        A 90% interval on `persistence`.
    infected_interval : pandas.DataFrame or None
        A 90% interval on `infected` at each generation, in the columns ``low`` and ``high``.
    node_persistence : pandas.Series or None
        Each node's chance of starting a lasting outbreak.
    final_size : float or None
        For SIR, the number ever infected in a large outbreak.
    unmodified : pandas.Series or None
        For the method of Wylie & Getz, their unmodified metric I0 (eq. 2.9).
    """

    method: str
    persistence: float
    infected: pd.Series
    cautions: tuple[str, ...] = ()
    persistence_interval: tuple[float, float] | None = None
    infected_interval: pd.DataFrame | None = None
    node_persistence: pd.Series | None = None
    final_size: float | None = None
    unmodified: pd.Series | None = None

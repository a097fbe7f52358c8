"""Whether the model's history agrees with the plan's reported cases.

Only some infections are reported, so a model with fewer than the reports is wrong whatever that share is. Each function
takes the model's `cases` and `population`, indexed by year. Where there are draws, the cases are their mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal

import pandas as pd

from koplik.plan import Plan
from koplik.plan.files.setting import population_of
from koplik.plan.schema.fields import bounds
from koplik.plan.schema.reporting import usual_reporting
from koplik.planning.engine.outcomes import ELIMINATION_CASES_PER_MILLION

_RECENT = 15  # years before the decision
_WINDOW, _SLACK = 5, 2  # years, so that an outbreak which the model has a year or two off still counts
_FEW = ELIMINATION_CASES_PER_MILLION / 1e6  # a person a year: fewer fit with elimination, and may all be imported
_LEAST_ROOM = 5  # by this factor a share may be missed that is said to be known, or is seen over only a few years
_LATEST, _ENDEMIC = 3, 100e-6  # years, and cases a person a year: an earlier outbreak cannot excuse so many since
_LEAST_YEARS = 10  # in a shorter period, one year may well hold most of the cases
_SURGE = 3


@dataclass(frozen=True)
class Agreement:
    """The verdict, and the totals over the reported years from `first` to `last` that show it best."""

    verdict: Literal["agrees", "too_low", "too_high", "unchecked"]
    first: int | None = None
    last: int | None = None
    reported: float | None = None
    infections: float | None = None
    against_elimination: bool = False
    """Whether the reports forbid a claim of elimination: the model misses them, or starts after reports of measles."""


def agreement_of(plan: Plan, years: pd.DataFrame) -> Agreement:
    """A fault may show in a single year, but agreement takes five."""
    decision = plan.years.decision
    reports = {year: count for year, count in (plan.history.cases or {}).items() if 0 < decision - year <= _RECENT}
    if not reports:
        return Agreement("unchecked")
    past = years.loc[years.index < decision].filter(["cases", "population"])
    seen = past[past.index.isin(list(reports))]
    seen = seen.assign(reported=[reports[year] for year in seen.index])
    if short := list(_shortfalls(seen, past)):
        telling = [window for window in short if len(window) == _WINDOW] or short
        return _judged("too_low", max(telling, key=lambda window: window["reported"].sum() - window["cases"].sum()))
    if len(seen) >= _WINDOW:
        share = _least_share_reported(plan)
        for window, least, few in ((seen, share, _FEW), (seen.iloc[-_LATEST:], share / _LEAST_ROOM, _ENDEMIC)):
            if window["cases"].sum() > max((window["reported"].sum() + 1) / least, few * window["population"].sum()):
                return _judged("too_high", window)
        return _judged("agrees", seen)
    if seen.empty:
        population, year = population_of(plan), max(reports)
        people = population.people[max(year - population.first_year, 0)].sum()
        return Agreement("unchecked", year, year, reports[year], None, bool(reports[year] > _FEW * people))
    return Agreement("unchecked")


def _least_share_reported(plan: Plan) -> float:
    """The low end of what the plan believes, or else of what such a country reports."""
    own = plan.is_written("fit.reporting") or plan.population.stationary
    low, high = bounds(plan.fit.reporting if own else usual_reporting(plan.population))
    return min(low, high / _LEAST_ROOM)


def _shortfalls(seen: pd.DataFrame, past: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The runs of reported years with more reports than the timing of the model's outbreaks can explain."""
    reports, cases, people = (seen[key].tolist() for key in ("reported", "cases", "population"))
    for start, end in combinations_with_replacement(range(len(seen)), 2):
        years = slice(start, end + 1)
        if (reported := sum(reports[years])) <= max(sum(cases[years]), _FEW * sum(people[years])):
            continue
        window = seen.iloc[years]
        first, last = window.index[0], window.index[-1]
        around, since = past.loc[first - _SLACK : last + _SLACK].sum(), past.loc[first:]
        # No earlier peak excuses a model in which measles has gone for good while it is still being reported.
        gone = end == len(seen) - 1 and (since["cases"] < _FEW * since["population"]).all()
        if len(window) == _WINDOW or gone or reported > max(around["cases"], _FEW * around["population"]):
            yield window


def _judged(verdict: Literal["agrees", "too_low", "too_high"], window: pd.DataFrame) -> Agreement:
    totals = float(window["reported"].sum()), float(window["cases"].sum())
    return Agreement(verdict, int(window.index[0]), int(window.index[-1]), *totals, verdict != "agrees")


def opening_outbreak_share(years: pd.DataFrame, decision: int) -> float | None:
    """The first year's share of the cases, if an epidemic that starts before the decision swamps the totals."""
    ahead, before = years.loc[years.index >= decision, "cases"], years.loc[years.index < decision, "cases"]
    if len(ahead) < _LEAST_YEARS or before.empty or ahead.sum() < 100:
        return None
    share = float(ahead.iloc[0] / ahead.sum())
    return share if share >= 0.5 and before.iloc[-1] >= _SURGE * ahead.iloc[1:].mean() else None

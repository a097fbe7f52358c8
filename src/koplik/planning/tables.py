"""Lay outcomes out as tidy tables. Each function takes its values by strategy, the comparator first."""

import calendar
import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from koplik.cohorts.access import GROUP_SHARES, shares_of
from koplik.cohorts.demography.population import AGES, Floats, Population
from koplik.cohorts.trace import Trace
from koplik.plan import Plan
from koplik.planning.economics.appraisal import share_best
from koplik.planning.engine.detail import Detail
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.outcomes import Burden, Outcomes
from koplik.planning.means import QUANTILES

_SPREAD = (
    *("cases", "deaths", "dalys", "doses", "cases_averted", "deaths_averted", "dalys_averted", "susceptible_end"),
    *("cost", "extra_cost", "cost_discounted", "extra_cost_discounted", "dalys_averted_discounted", "net_benefit"),
)


@lru_cache(maxsize=32)
def _texts(names: tuple[str, ...]) -> "pd.Index[str]":
    """Pandas is slow to make text of its own."""
    return pd.Index(names)


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame(dict(enumerate(columns.values())), copy=False)
    table.columns = _texts(tuple(columns)).copy()
    return table


def _columns(by_strategy: Mapping[str, Mapping[str, np.ndarray]]) -> dict[str, Any]:
    parts = list(by_strategy.values())
    lengths = [len(next(iter(part.values()))) for part in parts]
    names: Any = _texts(tuple(by_strategy)).array
    names = names.copy() if set(lengths) == {1} else names.take(np.repeat(np.arange(len(parts)), lengths))
    return {"strategy": names} | {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _stacked(by_strategy: Mapping[str, Mapping[str, np.ndarray]]) -> pd.DataFrame:
    return _frame(_columns(by_strategy))


def annual_table(population: Population, years: range, central: Mapping[str, Outcomes]) -> pd.DataFrame:
    span = population.span(years)
    shared = {
        "year": np.array(years),
        "population": population.people[span].sum(axis=1),
        "births": population.births[span],
    }
    return _stacked({name: shared | {key: row[0] for key, row in each.items()} for name, each in central.items()})


def by_age_table(burden: Burden, central: Mapping[str, Trace], means: Mapping[str, Detail] | None) -> pd.DataFrame:
    def columns(name: str, trace: Trace) -> dict[str, np.ndarray]:
        return {
            "year": np.repeat(trace.years, AGES),
            "age": np.tile(np.arange(AGES), len(trace.years)),
            "population": burden.population.people[burden.population.span(trace.years)].ravel(),
            "cases": trace.cases.ravel(),
            "deaths": burden.deaths(trace).ravel(),
            **{state: people.ravel() for state, people in trace.immunity(burden.population).items()},
            **({f"{key}_mean": values.ravel() for key, values in _of(means[name], "age").items()} if means else {}),
        }

    return _stacked({name: columns(name, trace) for name, trace in central.items()})


def _of(detail: Detail, table: str) -> dict[str, Floats]:
    return {column: values for (own, column), values in detail.items() if own == table}


def immunity_table(population: Population, years: range, detail: Mapping[str, Detail]) -> pd.DataFrame:
    year, age = np.repeat(years, AGES), np.tile(np.arange(AGES), len(years))
    people = population.people[population.span(years)].ravel()
    shared = {"year": year, "age": age, "birth_year": year - age, "population": people}
    return _stacked(
        {name: shared | {key: v.ravel() for key, v in _of(own, "immunity").items()} for name, own in detail.items()}
    )


def _by_patch(
    shared: dict[str, np.ndarray],
    columns: Callable[[dict[str, Floats]], dict[str, Floats]],
    central: Mapping[str, Detail],
    means: Mapping[str, Detail] | None,
) -> pd.DataFrame:
    def rows(name: str) -> dict[str, np.ndarray]:
        own = {key: values.ravel() for key, values in columns(_of(central[name], "patch")).items()}
        drawn = columns(_of(means[name], "patch")) if means else {}
        return shared | own | {f"{key}_mean": values.ravel() for key, values in drawn.items()}

    return _stacked({name: rows(name) for name in central})


def by_group_table(
    population: Population, years: range, central: Mapping[str, Detail], means: Mapping[str, Detail] | None
) -> pd.DataFrame:
    """Group 1 is the least-reached. With regions, each group is that of every region together."""
    infants = population.regions.portions[:, 0]
    shared = {
        "year": np.repeat(years, len(GROUP_SHARES)),
        "group": np.tile(np.arange(1, len(GROUP_SHARES) + 1), len(years)),
        "population": np.outer(population.people[population.span(years)].sum(axis=1), GROUP_SHARES).ravel(),
    }

    def columns(patch: dict[str, Floats]) -> dict[str, Floats]:
        counts = {key: patch[key].sum(axis=1) for key in ("cases", "deaths", "susceptible", "zero_dose_children")}
        return {"mcv1": infants @ patch["mcv1"], **counts, "mcv1_true": infants @ patch["mcv1_true"]}

    return _by_patch(shared, columns, central, means)


def by_region_table(
    population: Population,
    names: Sequence[str],
    years: range,
    central: Mapping[str, Detail],
    means: Mapping[str, Detail] | None,
) -> pd.DataFrame:
    shared = {
        "year": np.repeat(years, len(names)),
        "region": np.tile(np.array(names, dtype=object), len(years)),
        "population": (population.people[population.span(years)] @ population.regions.portions.T).ravel(),
    }

    def columns(patch: dict[str, Floats]) -> dict[str, Floats]:
        return {
            **{key: patch[key].sum(axis=2) for key in ("cases", "deaths", "doses", "susceptible")},
            "r_effective": patch["r_effective"],
            "mcv1": patch["mcv1"] @ shares_of(patch["mcv1"].shape[2]),
            **{key: patch[key].sum(axis=2) for key in ("susceptible_children", "zero_dose_children")},
        }

    return _by_patch(shared, columns, central, means)


def date_of(time: float) -> dt.date:
    """The day on which a decimal year falls, with each month a twelfth."""
    months, part = divmod(time * 12 + 1e-6, 1)
    year, month = divmod(int(months), 12)
    return dt.date(year, month + 1, 1 + int(part * calendar.monthrange(year, month + 1)[1]))


def campaign_table(central: Mapping[str, Trace]) -> pd.DataFrame:
    def columns(trace: Trace) -> dict[str, np.ndarray]:
        return {
            "date": np.array([date_of(each.time) for each in trace.rounds], dtype=object),
            "age_from": np.array([each.age_from for each in trace.rounds]),
            "age_under": np.array([min(each.age_under, AGES) for each in trace.rounds], dtype=float),
            "coverage": trace.round_doses[0] / np.maximum(trace.round_people[0], 1e-100),
            "doses": trace.round_doses[0],
        }

    return _stacked({name: columns(trace) for name, trace in central.items()})


def totals_table(totals: Mapping[str, Mapping[str, Floats]]) -> pd.DataFrame:
    columns = _columns(totals)
    never = np.isnan(years := columns["elimination_year"])
    columns["elimination_year"] = pd.arrays.IntegerArray(np.where(never, 0, years).astype(np.int64), never)
    return _frame(columns)


def spread_of(totals: Mapping[str, Mapping[str, Floats]]) -> pd.DataFrame:
    """The columns that draws add to the summary."""
    dalys = np.array([own["dalys"] for own in totals.values()])
    rows = []
    for own, share in zip(totals.values(), share_best(dalys), strict=True):
        keys = [key for key in own if key in _SPREAD]
        quantiles = np.quantile([own[key] for key in keys], list(QUANTILES.values()), axis=1).T
        row = dict(zip((f"{key}_{label}" for key in keys for label in QUANTILES), quantiles.ravel(), strict=True))
        row |= {f"{key}_mean": values.mean() for key, values in own.items() if key != "elimination_year"}
        rows.append(row | {"elimination_share": np.isfinite(own["elimination_year"]).mean(), "best_share": share})
    return pd.DataFrame(rows)


def interval_table(years: range, past: Outcomes, future: Mapping[str, Outcomes]) -> pd.DataFrame:
    def quantiles(outcomes: Outcomes) -> Floats:
        values = np.sort(np.stack([outcomes[key].T for key in past], axis=1).copy(), axis=2)  # far quicker once sorted
        return np.concatenate([np.quantile(values, list(QUANTILES.values()), axis=2), values.mean(axis=2)[None]])

    shared = {"year": np.repeat(years, len(past)), "outcome": np.tile(np.array(list(past), dtype=object), len(years))}
    before, columns = quantiles(past), {}
    for name, outcomes in future.items():
        both = np.concatenate([before, quantiles(outcomes)], axis=1)
        columns[name] = shared | {
            label: values.ravel() for label, values in zip([*QUANTILES, "mean"], both, strict=True)
        }
    return _stacked(columns)


def input_table(plan: Plan, draws: Draws) -> pd.DataFrame:
    drawn = {key: draws.value(key, written) for key, written in plan.ranges().items()}
    return pd.DataFrame({"draw": np.array(draws.numbers) + 1, **drawn, **draws.given})

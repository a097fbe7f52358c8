"""A run's outcomes by age and by patch. They are too large to keep for each draw, so only their sums are kept."""

from typing import TypeAlias

import numpy as np

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.trace import Trace
from koplik.planning.engine.outcomes import Burden

Detail: TypeAlias = dict[tuple[str, str], Floats]
"""Sums over some draws, by table and column, with years on the first axis."""


def detail_by_age(trace: Trace, burden: Burden) -> Detail:
    """[year, age] arrays, of a trace with its stocks."""
    columns = {("age", "cases"): trace.cases, ("age", "deaths"): burden.deaths(trace)}
    detail = {key: values.sum(axis=0) for key, values in columns.items()}
    return detail | {("immunity", name): people for name, people in trace.protection_summed(burden.population).items()}


def detail_of(trace: Trace, burden: Burden, *, by_age: bool) -> Detail:
    """With [year, region, group] or [year, region] arrays for its patches, if it has them."""
    detail = detail_by_age(trace, burden) if by_age else {}
    if patches := trace.by_patch:
        names = "doses", "susceptible", "susceptible_children", "zero_dose_children", "mcv1", "mcv1_true", "r_effective"
        by_patch = {"cases": patches.cases.sum(axis=3), "deaths": burden.deaths_by_patch(trace)}
        by_patch |= {name: getattr(patches, name) for name in names}
        detail |= {("patch", name): values.sum(axis=0) for name, values in by_patch.items()}
    return detail


def mean_of(parts: list[Detail], draws: int) -> Detail:
    return {key: np.asarray(sum(part[key] for part in parts)) / draws for key in parts[0]}


def followed_by(past: Detail, future: Detail) -> Detail:
    return {key: np.concatenate([past[key], future[key]]) for key in past}

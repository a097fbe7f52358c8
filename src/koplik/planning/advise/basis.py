"""The draws that advice rests on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from koplik.cohorts.inputs import central
from koplik.plan import Plan
from koplik.plan.schema.format_defaults import RULES
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection
from koplik.planning.means import interval_95
from koplik.threads import Progress

MOST_DRAWS_FOR_RANGES, MOST_DRAWS = 80, 40
"""In format 1, where they give only the ranges, and in later formats. Each takes a search for every threshold."""
FEW_DRAWS = 8
"""For the levers of strategies other than the comparator, which only the JSON gives."""
REGION_DRAWS = 450
"""Regions times draws, at most, though there are never fewer than 4 draws."""


def on_central_run(plan: Plan) -> bool:
    """Format 1 keeps its numbers: those of the central run, for every lever and every pair of coverages."""
    return not RULES[plan.format].answers_on_mean


def typical_draw(plan: Plan) -> Draws:
    """Each input at its median. The long run has no outbreaks to time, so its thresholds need no more."""
    posterior = plan.uncertainty.posterior
    if posterior is None or on_central_run(plan):
        return Draws.central(plan)
    return Draws(given={key: np.median(values, keepdims=True) for key, values in posterior.columns.items()})


def typical_spread(plan: Plan) -> float:
    """Today's inequality of coverage."""
    return central(typical_draw(plan).value("access.spread", plan.access.spread))


def draws_for(plan: Plan) -> Draws | None:
    """The plan's draws, or a smaller set of the same kind. None if no input differs between them."""
    draws = Draws.of(plan)
    if len(draws) < 2 or not (draws.given or plan.uncertain()):
        return None
    count = min(len(draws), MOST_DRAWS_FOR_RANGES if on_central_run(plan) else MOST_DRAWS)
    affordable = max(REGION_DRAWS // max(len(plan.regions), 1) // 4 * 4, 4)
    kept = np.linspace(0, draws.total - 1, count).round().astype(int)
    given = {key: values[kept] for key, values in draws.given.items()}
    return replace(draws, numbers=range(min(count, affordable)), total=count, given=given, stochastic=False)


def answering_draws(plan: Plan) -> Draws:
    """For whatever moves with the timing of outbreaks."""
    return (None if on_central_run(plan) else draws_for(plan)) or typical_draw(plan)


def from_the_start(
    plan: Plan, draws: Draws, threads: int | None = None, progress: Progress | None = None
) -> Projection:
    """Targets and the rule for endemic measles look back before `first`."""
    return Projection.of(plan, draws, since=0, reproduction=False, threads=threads, progress=progress)


def past_of(projection: Projection) -> pd.DataFrame:
    """History's mean `cases` and its `population`, by year."""
    history, population = projection.history, projection.population
    people = population.people[population.span(history.years)].sum(axis=1)
    return pd.DataFrame({"cases": history.cases.mean(axis=0).sum(axis=1), "population": people}, index=history.years)


def interval_if_uncertain(values: np.ndarray) -> tuple[float, float] | None:
    """The 95% interval, and None if the draws do not differ."""
    low, high = interval_95(values)
    return (low, high) if high > low else None

"""The quick parts of the advice, for a batch or a page that must keep up."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from koplik.cohorts.inputs import central
from koplik.plan import Plan, Strategy
from koplik.planning.advise.basis import answering_draws, from_the_start, on_central_run, typical_draw
from koplik.planning.advise.coverage import CoverageThresholds, Frontier, communities_of, coverage_of, frontier_of
from koplik.planning.advise.due import NextCampaign, next_campaign_of
from koplik.planning.engine.projection import Projection
from koplik.planning.engine.translate import starting_coverage
from koplik.planning.fit.automatic import calibrated


def frontiers(
    plan: Plan, strategies: Sequence[Strategy] | None = None, *, threads: int | None = None
) -> dict[str, CoverageThresholds]:
    """Just the coverage that elimination needs, by strategy: the plan's own, unless others are given."""
    find = frontier_finder(plan, threads)
    return {each.name: find(each) for each in (plan.strategy if strategies is None else strategies)}


def next_campaigns(plan: Plan, strategies: Sequence[Strategy] | None = None) -> dict[str, NextCampaign]:
    """Just when the next campaign is due and the immunity gap, by strategy: the plan's own, unless others are given."""
    find = timing_finder(plan)
    return {each.name: find(each) for each in (plan.strategy if strategies is None else strategies)}


def frontier_finder(plan: Plan, threads: int | None = None) -> Callable[[Strategy], CoverageThresholds]:
    """`frontiers` for one strategy after another, with what they share worked out once."""
    plan = calibrated(plan, threads=threads).plan
    return Frontiers(Projection.of(plan, typical_draw(plan), threads=threads)).coverage


def timing_finder(plan: Plan) -> Callable[[Strategy], NextCampaign]:
    """The same for `next_campaigns`."""
    plan = calibrated(plan).plan
    projection = from_the_start(plan, answering_draws(plan))
    return lambda strategy: next_campaign_of(projection, projection.programme(strategy))


class Frontiers:
    """Strategies with the same vaccine and boosters share one frontier, and those that also end alike share it all."""

    def __init__(self, projection: Projection) -> None:
        self.projection = projection
        self.found: dict[str, Frontier] = {}
        self.placed: dict[str, CoverageThresholds] = {}

    def coverage(self, strategy: Strategy) -> CoverageThresholds:
        plan, run = self.projection.plan, self.projection.long_run(strategy)
        key = repr((strategy.vaccine, strategy.boosters, strategy.access))
        if key not in self.found:
            self.found[key] = frontier_of(run)
        ending = key + repr([dose.coverage.tolist() for dose in run.routine])
        if ending not in self.placed:
            today = starting_coverage(plan, plan.history.mcv1), starting_coverage(plan, plan.history.mcv2)
            spread = central(self.projection.long_run(Strategy(name="History")).vaccine.spread)
            alike = next((own.communities for name, own in self.placed.items() if name.startswith(key)), None)
            found = replace(coverage_of(run, today, self.found[key]), communities=communities_of(run, spread, alike))
            self.placed[ending] = found if on_central_run(plan) else found.possible()
        return self.placed[ending]

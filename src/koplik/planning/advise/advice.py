"""Advice for every strategy of a plan."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from koplik.cohorts.inputs import Programme
from koplik.cohorts.long_run.steady_state import LongRun
from koplik.cohorts.trace import Trace
from koplik.plan import Plan, Strategy
from koplik.plan.faults import show
from koplik.plan.files.setting import setting_warnings
from koplik.planning.advise.basis import (
    FEW_DRAWS,
    draws_for,
    from_the_start,
    on_central_run,
    past_of,
    typical_draw,
)
from koplik.planning.advise.campaign import RepeatedCampaign
from koplik.planning.advise.coverage import CoverageThresholds
from koplik.planning.advise.due import NextCampaign, due_months, next_campaign_of
from koplik.planning.advise.interval import Interval, interval_of
from koplik.planning.advise.levers import Lever, levers_of
from koplik.planning.advise.next_round import NextRound
from koplik.planning.advise.progress import Target, targets_of
from koplik.planning.advise.quick import Frontiers
from koplik.planning.advise.regions import regions_table
from koplik.planning.advise.response import Responding, responding_of
from koplik.planning.advise.spread import Span, Spread, Spreads
from koplik.planning.decision.agreement import Agreement, agreement_of
from koplik.planning.engine.caps import cap_warnings, history_cap_warnings
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection
from koplik.planning.engine.work import check_work
from koplik.planning.fit.automatic import calibrated
from koplik.threads import Progress, default_threads, side_by_side, silent


@dataclass(frozen=True)
class StrategyAdvice:
    """Thresholds are for the median inputs, and the rest over the draws. In format 1, all is for the central run."""

    name: str
    coverage: CoverageThresholds
    interval: Interval
    next_campaign: NextCampaign
    levers: tuple[Lever, ...]
    """Over draws, the other strategies' rest on fewer than the comparator's, and with regions they have none."""
    targets: tuple[Target, ...]
    spread: Spread | None = None
    response: Responding | None = None


@dataclass(frozen=True)
class Advice:
    """What `advise` found, in the order of the plan's strategies."""

    plan: Plan
    strategies: tuple[StrategyAdvice, ...]
    warnings: tuple[str, ...]
    past: pd.DataFrame = field(repr=False, compare=False)
    """The `cases` and `population` of history, indexed by year."""
    regions: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    """With regions: their immunity gap, due month and deaths averted for each dose, under the comparator."""

    @cached_property
    def agreement(self) -> Agreement:
        """How the model's history compares with the plan's reported cases."""
        return agreement_of(self.plan, self.past)

    @property
    def over_draws(self) -> bool:
        """Whether the figures are means and medians over draws, and not the central run's."""
        return self.strategies[0].spread is not None and not on_central_run(self.plan)

    @property
    def summary(self) -> pd.DataFrame:
        """One row for each strategy, named as in the JSON. What the JSON gives as null is missing."""
        rows = [
            {
                "strategy": own.name,
                "mcv1_needed": own.coverage.mcv1_needed,
                "mcv2_needed": own.coverage.mcv2_needed,
                "both_needed": own.coverage.frontier.both_needed,
                **{
                    f"campaign_interval_years_{way}": getattr(own.interval, way)
                    for way in ("model", "formula", "birth_cohort_rule")
                },
                "next_campaign": own.next_campaign.due,
                "endemic": own.next_campaign.endemic,
            }
            for own in self.strategies
        ]
        table = pd.DataFrame(rows)
        numbers = table.columns[1:-2]
        table[numbers] = table[numbers].astype(float).replace(math.inf, math.nan)
        return table


def advise(plan: Plan, *, progress: Progress | None = None, threads: int | None = None) -> Advice:
    """What elimination takes under each strategy, when its next campaign is due, and where an extra dose does most.

    `progress` and `threads` are as for `run`.
    """
    check_work(plan, threads)
    written, plan = plan, calibrated(plan, progress, threads).plan
    typical, draws = from_the_start(plan, typical_draw(plan), threads, progress), draws_for(plan)
    threads, over_draws = threads or default_threads(), not on_central_run(plan)
    fewer = draws and over_draws and len(plan.strategy) > 1 and not plan.regions

    def history(own: Draws | None, report: Progress) -> Projection | None:
        return from_the_start(plan, own, threads, report) if own else None

    def at_typical(_: Progress) -> list[_Basis]:
        return [_Basis.of(typical, strategy) for strategy in plan.strategy]

    many, bases, few = side_by_side(
        [
            partial(history, draws),
            at_typical,
            partial(history, next(draws.chunks(FEW_DRAWS)) if draws and fewer else None),
        ],
        threads,
        progress or silent,
    )
    answering = many if many and over_draws else typical
    warnings = [*plan.warnings, *setting_warnings(plan)]
    warnings += history_cap_warnings(plan, typical.history, typical.programme().vaccine)
    for basis in bases:
        warnings += cap_warnings(f"strategy {show(basis.strategy.name)}", basis.trace, basis.programme.vaccine)
    done = itertools.count(1)

    def thresholds(_: Progress) -> list[dict[str, Any]]:
        """In one job, since strategies share their searches."""
        found, known, spreads = [], Frontiers(typical), Spreads(many) if many else None
        for own in bases:
            coverage, interval = known.coverage(own.strategy), interval_of(own.run, own.campaign, own.trace)
            spread = spreads.of(own.strategy, coverage, interval) if spreads else None
            found.append({"coverage": coverage, "interval": interval, "spread": spread})
        return found

    def ahead(own: _Basis, report: Progress) -> dict[str, Any]:
        strategy, programme, trace = own.strategy, own.programme, own.trace
        if answering is not typical:
            programme, trace = answering.programme(strategy), _ahead(answering, strategy)
        timing = next_campaign_of(answering, programme, own.campaign.rounds)
        if own is bases[0] or answering is typical:
            levers = levers_of(answering, strategy, trace, own.campaign, timing, own.run)
        else:
            levers = levers_of(few, strategy, _ahead(few, strategy), own.campaign, timing, own.run) if few else ()
        response, targets = responding_of(answering, strategy), targets_of(answering, programme, trace)
        report("", 1, len(bases))
        return {"next_campaign": timing, "levers": levers, "response": response, "targets": targets}

    def by_region(_: Progress) -> pd.DataFrame | None:
        return regions_table(answering, NextRound(answering)) if len(plan.regions) > 1 else None

    def count(*_: object) -> None:
        (progress or silent)("Advising on the strategies", next(done), len(bases))

    # The longest first, so that no thread is left to finish one alone.
    order = sorted(bases, key=lambda own: own is not bases[0] and own.programme.response is None)
    jobs: list[Callable[[Progress], Any]] = [thresholds, *(partial(ahead, own) for own in order), by_region]
    lasting, *in_order, regions = side_by_side(jobs, threads, count)
    coming = {own.strategy.name: soon for own, soon in zip(order, in_order, strict=True)}
    found = []
    for strategy, long_run in zip(plan.strategy, lasting, strict=True):
        own = StrategyAdvice(strategy.name, **long_run, **coming[strategy.name])
        if many and own.spread:
            months = (
                due_months(many, many.programme(strategy)) if on_central_run(plan) else own.next_campaign.due_by_draw
            )
            own = replace(own, spread=replace(own.spread, due=Span.of(months)))
        found.append(own)
    return Advice(written, tuple(found), tuple(warnings), past_of(answering), regions)


@dataclass(frozen=True)
class _Basis:
    """A strategy at the typical inputs."""

    strategy: Strategy
    programme: Programme
    run: LongRun
    trace: Trace
    campaign: RepeatedCampaign

    @classmethod
    def of(cls, typical: Projection, strategy: Strategy) -> "_Basis":
        programme, run = typical.programme(strategy), typical.long_run(strategy)
        trace = _ahead(typical, strategy, stocks=True)
        return cls(strategy, programme, run, trace, RepeatedCampaign.of(typical, programme, run))


def _ahead(projection: Projection, strategy: Strategy, *, stocks: bool = False) -> Trace:
    """Without the yearly reproduction number, which is slow with regions."""
    programme = projection.programme(strategy)
    return projection.decision.advance(programme, projection.years.stop, stocks=stocks, reproduction=False)[1]

"""The main job: project every strategy of a plan, and compare them."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from koplik.cohorts.inputs import VaccineInputs
from koplik.cohorts.trace import Trace
from koplik.plan import Plan, Strategy
from koplik.plan.faults import show
from koplik.plan.files.setting import setting_warnings, sources_of
from koplik.planning import tables
from koplik.planning.economics.appraisal import Appraiser, Totals, all_compared, history_outcomes
from koplik.planning.economics.costs import Prices, willingness_to_pay
from koplik.planning.economics.incremental import acceptability_table, cost_ratios, incremental_table, value_spread
from koplik.planning.engine.caps import cap_warnings, history_cap_warnings, spread_warnings
from koplik.planning.engine.detail import Detail, detail_by_age, detail_of, followed_by, mean_of
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.memory import Memory
from koplik.planning.engine.outbreaks import Outbreaks, chance_table, size_table
from koplik.planning.engine.outcomes import Outcomes, joined
from koplik.planning.engine.projection import Projection
from koplik.planning.engine.work import check_work
from koplik.planning.fit.automatic import Calibration, calibrated
from koplik.planning.record import record_of
from koplik.planning.result import Result, amended, when_read
from koplik.threads import Progress, default_threads, in_threads, side_by_side, silent

_MOST_REGIONS_AT_ONCE = 1000
"""Over strategies that run side by side, for which they take about 2 GB. A nation's are too quick to be worth it."""

_Stocks: TypeAlias = Literal[True, "summed"]
"""The central run keeps its traces whole, for the tables by age. Draws keep only their sums."""
Watch: TypeAlias = Callable[[Projection, str, Trace], None]
"""Shown each chunk of draws under each strategy, by its name, before the detail by age is dropped."""


def run(plan: Plan, *, progress: Progress | None = None, threads: int | None = None) -> Result:
    """Calibrate a plan if it asks for that, and project its strategies.

    `progress` is called with what is being done, how much is done and how much there is. `threads` defaults to the
    number of cores, and changes no result.
    """
    return run_watched(plan, progress, threads, None)


def run_watched(asked: Plan, progress: Progress | None, threads: int | None, watch: Watch | None) -> Result:
    """`run`, for a caller that needs more of the draws than the result keeps."""
    check_work(asked, threads)
    calibration = calibrated(asked, progress, threads)
    result = run_calibrated(calibration, Memory(), progress or silent, threads, watch)
    used, warnings, record = sources_of(asked), result.warnings, result.record
    return amended(result, record=when_read(lambda: record_of(asked, warnings, used) | record))


def run_calibrated(
    calibration: Calibration, memory: Memory, progress: Progress, threads: int | None = None, watch: Watch | None = None
) -> Result:
    """All but the plan's record. What `memory` holds, once it is turned to the plan, is not run again."""
    plan = calibration.plan
    # History runs here, so that bad input fails at once and the kernel compiles where it can be interrupted.
    central = _past(plan, Draws.central(plan), memory, stocks=True, progress=progress)
    if plan.draws:
        result = _with_draws(central, Draws.of(plan), memory, progress, threads or default_threads(), watch)
    else:
        at_once = (
            min(threads or default_threads(), max(_MOST_REGIONS_AT_ONCE // len(plan.regions), 1)) if plan.regions else 1
        )
        result = _result(central.projection, *_run_central(central, memory, progress, at_once))
    return amended(result, record={"calibration": {"source": calibration.source}})


@dataclass(frozen=True)
class _Past:
    """History for some draws, with its patches summed into `detail`."""

    projection: Projection
    outcomes: Outcomes
    detail: Detail


def _past(plan: Plan, draws: Draws, memory: Memory, stocks: _Stocks, **options: Any) -> _Past:
    def work() -> _Past:
        whole = Projection.of(plan, draws, stocks=stocks, patches=True, **options)
        light = replace(whole, history=replace(whole.history, by_patch=None))
        return _Past(light, history_outcomes(whole), detail_of(whole.history, whole.burden, by_age=stocks is not True))

    past = memory.recall(draws, None, work)
    return replace(past, projection=replace(past.projection, plan=plan))


@dataclass(frozen=True)
class _Kept:
    """What is kept of some draws: history from `first`, and the rest by strategy."""

    past: Outcomes
    past_detail: Detail
    future: dict[str, Outcomes] = field(default_factory=dict)
    totals: dict[str, Totals] = field(default_factory=dict)
    detail: dict[str, Detail] = field(default_factory=dict)
    outbreaks: dict[str, Outbreaks] = field(default_factory=dict)
    vaccines: dict[str, VaccineInputs] = field(default_factory=dict)

    def whole_outcomes(self) -> dict[str, Outcomes]:
        discounted = next(iter(self.future.values())).keys() - self.past.keys()
        past = self.past | {key: np.full_like(self.past["cases"], np.nan) for key in sorted(discounted)}
        return {name: joined([past, outcomes], axis=1) for name, outcomes in self.future.items()}

    def whole_detail(self) -> dict[str, Detail]:
        return {name: followed_by(self.past_detail, own) for name, own in self.detail.items()}


def _run_strategies(
    past: _Past, memory: Memory, watch: Watch | None, done: Progress, stocks: _Stocks, threads: int = 1
) -> tuple[_Kept, dict[str, Trace]]:
    """The traces are those of the central run. Draws have none."""
    projection, kept, traces = past.projection, _Kept(past.outcomes, past.detail), dict[str, Trace]()
    plan, draws, appraise = projection.plan, projection.draws, cache(lambda: Appraiser(projection))

    def work(strategy: Strategy) -> tuple[Outcomes, Totals, Detail, Outbreaks | None, Trace | None, VaccineInputs]:
        own = appraise()(strategy, stocks=stocks, patches=True)
        outbreaks = Outbreaks.of(own.trace.monthly_cases, plan.uncertainty.outbreak_size) if draws.stochastic else None
        if watch:
            watch(projection, strategy.name, own.trace)
        trace = replace(own.trace, by_patch=None) if stocks is True else None
        detail = detail_of(own.trace, projection.burden, by_age=trace is None)
        return own.yearly, own.totals, detail, outbreaks, trace, own.programme.vaccine

    def recalled(strategy: Strategy, report: Progress) -> Any:
        found = memory.recall(draws, strategy, partial(work, strategy))
        report("", len(draws), len(plan.strategy))
        return found

    for strategy, found in zip(plan.strategy, in_threads(recalled, plan.strategy, threads, done), strict=True):
        name = strategy.name
        kept.future[name], kept.totals[name], kept.detail[name], outbreaks, trace, kept.vaccines[name] = found
        if outbreaks is not None:
            kept.outbreaks[name] = outbreaks
        if trace is not None:
            traces[name] = trace
    return kept, traces


def _run_central(
    central: _Past, memory: Memory, progress: Progress, threads: int = 1
) -> tuple[_Kept, dict[str, Trace]]:
    done, total = itertools.count(1), len(central.projection.plan.strategy)
    return _run_strategies(
        central, memory, None, lambda *_: progress("Running the strategies", next(done), total), True, threads
    )


def _with_draws(
    past: _Past, draws: Draws, memory: Memory, progress: Progress, threads: int, watch: Watch | None
) -> Result:
    central = past.projection
    # A chunk to a thread spreads the work around the kernel too. A watcher needs the chunks in order, so then the
    # threads share each chunk's blocks instead. The chunks are the same either way, and so are sums over them.
    plan, chunks, done = central.plan, central.chunks(draws), 0
    outer = 1 if watch else min(threads, len(chunks))

    def count(label: str, more: int, total: int) -> None:
        nonlocal done
        done += more
        progress(label, done if total else 0, total)

    def run_chunk(chunk: Draws, report: Progress) -> _Kept:
        own = _past(plan, chunk, memory, stocks="summed", threads=threads // outer, progress=report)
        total = len(draws) * len(plan.strategy)
        return _run_strategies(own, memory, watch, lambda *_: report("Running the draws", len(chunk), total), "summed")[
            0
        ]

    jobs: list[Callable[[Progress], Any]] = [partial(run_chunk, chunk) for chunk in chunks]
    jobs.append(lambda _: _run_central(past, memory, silent))  # last, to fill the time of the first free thread
    *parts, (kept, traces) = side_by_side(jobs, outer, count)
    drawn = _joined(parts, len(draws))
    result = _result(central, kept, traces, drawn)

    totals = all_compared(drawn.totals, Prices.of(plan.costs, draws) if plan.costs else None)
    spreads = [tables.spread_of(totals), *([value_spread(totals)] if plan.costs else [])]
    summary, numbers = pd.concat([result.summary, *spreads], axis=1), {"draw": np.array(draws.numbers) + 1}
    years, before, after = range(plan.years.first, plan.years.last + 1), drawn.past, drawn.future
    return amended(
        result,
        summary=summary,
        incremental=incremental_table(summary, willingness_to_pay(plan)) if plan.costs else None,
        intervals=when_read(lambda: tables.interval_table(years, before, after)),
        draws=tables.totals_table({name: numbers | own for name, own in totals.items()}),
        inputs=tables.input_table(plan, draws),
        chances=chance_table(central.years, drawn.outbreaks) if drawn.outbreaks else None,
        outbreak_sizes=size_table(drawn.outbreaks) if drawn.outbreaks else None,
        acceptability=acceptability_table(totals, willingness_to_pay(plan)) if plan.costs else None,
    )


def _joined(parts: list[_Kept], draws: int) -> _Kept:
    """With the detail as a mean."""
    first = parts[0]
    return _Kept(
        joined([part.past for part in parts], axis=0),
        mean_of([part.past_detail for part in parts], draws),
        {name: joined([part.future[name] for part in parts], axis=0) for name in first.future},
        {name: joined([part.totals[name] for part in parts], axis=0) for name in first.totals},
        {name: mean_of([part.detail[name] for part in parts], draws) for name in first.detail},
        {name: Outbreaks.joined([part.outbreaks[name] for part in parts]) for name in first.outbreaks},
    )


def _result(central: Projection, kept: _Kept, ahead: dict[str, Trace], drawn: _Kept | None = None) -> Result:
    """The tables of the central run. Those by age and by patch also take the means of the draws."""
    plan, population, history = central.plan, central.population, central.history
    warnings = [*plan.warnings, *setting_warnings(plan), *(plan.costs.warnings if plan.costs else ())]
    warnings += history_cap_warnings(plan, history, central.programme().vaccine)
    warnings += spread_warnings(plan, population)
    for name, trace in ahead.items():
        warnings += cap_warnings(f"strategy {show(name)}", trace, kept.vaccines[name])
    prices = Prices.of(plan.costs, central.draws) if plan.costs else None
    summary = tables.totals_table(all_compared(kept.totals, prices))
    years, burden, names = range(plan.years.first, plan.years.last + 1), central.burden, central.region_names
    means = drawn.whole_detail() if drawn else None

    def traces() -> dict[str, Trace]:
        return {name: history.then(trace) for name, trace in ahead.items()}

    def immunity() -> pd.DataFrame:
        detail = means or {name: detail_by_age(trace, burden) for name, trace in traces().items()}
        return tables.immunity_table(population, years, detail)

    def by_region() -> pd.DataFrame:
        return tables.by_region_table(population, names, years, kept.whole_detail(), means)

    def by_group() -> pd.DataFrame:
        return tables.by_group_table(population, years, kept.whole_detail(), means)

    return Result(
        plan=plan,
        summary=pd.concat([summary, cost_ratios(summary)], axis=1) if plan.costs else summary,
        incremental=incremental_table(summary, willingness_to_pay(plan)) if plan.costs else None,
        annual=when_read(lambda: tables.annual_table(population, years, kept.whole_outcomes())),
        by_age=when_read(lambda: tables.by_age_table(burden, traces(), means)),
        immunity=when_read(immunity),
        by_group=when_read(by_group) if central.start.groups > 1 else None,
        by_region=when_read(by_region) if names else None,
        campaigns=when_read(lambda: tables.campaign_table(traces())),
        warnings=tuple(warnings),
        record={},
    )

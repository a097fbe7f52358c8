"""The tabs that advise: the coverage that elimination needs, and when the next campaign is due."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from koplik.plan import Plan, Strategy
from koplik.planning.advise.quick import frontier_finder, timing_finder
from koplik.planning.engine.memory import history_setting
from koplik.planning.result import Result
from koplik.report.advice import figures, sentences
from koplik.report.common.parts import Bullets, Note, Part
from koplik.report.common.wording import listed, quoted
from koplik.report.run.assumptions import evenly_mixed

_T = TypeVar("_T")


class _ByStrategy(Generic[_T]):
    """Works out only the strategies that have changed, so that the tab keeps up with a slider."""

    def __init__(self, finder: Callable[[Plan], Callable[[Strategy], _T]]) -> None:
        self._finder = finder
        self._setting: dict[str, Any] = {}
        self._known: dict[str, tuple[Strategy, _T]] = {}

    def __call__(self, plan: Plan) -> dict[str, _T]:
        if (setting := history_setting(plan)) != self._setting:
            self._find, self._setting, self._known = self._finder(plan), setting, {}
        found = {name: value for name, (strategy, value) in self._known.items() if strategy in plan.strategy}
        self._known = {
            each.name: (each, found[each.name] if each.name in found else self._find(each)) for each in plan.strategy
        }
        return {name: value for name, (_, value) in self._known.items()}


class Adviser:
    """For one visitor."""

    def __init__(self) -> None:
        self._frontiers, self._timings = _ByStrategy(frontier_finder), _ByStrategy(timing_finder)

    def elimination(self, plan: Plan, result: Result, place: int) -> list[Part]:
        """The figure is for the strategy at `place`, whose form is open."""
        found, doubted = self._frontiers(_calibrated(plan, result)), result.agreement.against_elimination
        name = plan.strategy[place].name
        words = _said_once({key: sentences.coverage_text(own, doubted) for key, own in found.items()}, name)
        figure = figures.frontier_figure("", found[name], place)
        return [words[0], figure, *words[1:], *map(Note, evenly_mixed(result))]

    def next_campaign(self, plan: Plan, result: Result, place: int) -> list[Part]:
        found, doubted = self._timings(_calibrated(plan, result)), result.agreement.against_elimination
        name, years = plan.strategy[place].name, plan.years
        texts = {key: sentences.next_campaign_text(own, years.last, doubted) for key, own in found.items()}
        words, own = _said_once(texts, name), found[name]
        gap: list[Part] = [sentences.gap_text(own), figures.gap_figure("", own.gap)] if own.gap else []
        course = figures.timing_figure("", own, years.decision, place)
        course = replace(course, caption=course.caption or "A campaign is due when the line reaches 1.")
        return [words[0], course, *gap, *words[1:], *map(Note, evenly_mixed(result))]


def _calibrated(plan: Plan, result: Result) -> Plan:
    """The result's plan spares a calibration, unless it has fewer draws, which would change the advice."""
    return result.plan if result.plan.draws == plan.draws else plan


def _said_once(texts: dict[str, str], first: str) -> list[Part]:
    """Each text under the names of the strategies that share it, starting with `first`."""
    shared: dict[str, list[str]] = {}
    for name in sorted(texts, key=lambda each: each != first):
        shared.setdefault(texts[name], []).append(name)
    return [Bullets([text], f"Under {listed(map(quoted, names))}") for text, names in shared.items()]

"""What is kept from one run to the next, for a caller that changes a plan a little at a time."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from koplik.plan import Plan, Strategy
from koplik.planning.engine.draws import Draws

_T = TypeVar("_T")
NO_BEARING = ("name", "notes", "strategy", "optimize", "supplies", "targets")


def setting_of(plan: Plan) -> dict[str, Any]:
    """All that the strategies of a plan share. Equal settings give a strategy the same outcome."""
    return {key: value for key, value in plan if key not in NO_BEARING} | {"priors": plan.left_to_priors()}


def history_setting(plan: Plan) -> dict[str, Any]:
    """All that history's run depends on. The strategies may call for groups, for draws, or for a campaign left open."""
    phases = {each.model_dump_json() for own in plan.strategy for each in own.campaigns or () if each.phase_of}
    return setting_of(plan) | {
        "groups": any(own.access for own in plan.strategy),
        "uncertain": bool(plan.uncertain()),
        "phases": phases,
    }


@dataclass(frozen=True)
class Memory:
    """History's run and each strategy's, for one setting. With none, as by default, it keeps nothing."""

    setting: dict[str, Any] | None = None
    comparator: str = ""
    kept: dict[tuple[Hashable, str, str], Any] = field(default_factory=dict)

    def turned_to(self, plan: Plan) -> "Memory":
        """With only what holds for this plan. A run that is still ending cannot write into the new memory."""
        setting = history_setting(plan)
        comparator = _content(plan.strategy[0])  # its programme follows every strategy, after the last year
        wanted = {("", ""), *((_content(each), comparator) for each in plan.strategy)}
        kept = self.kept.copy() if setting == self.setting else {}
        return Memory(setting, comparator, {key: value for key, value in kept.items() if key[1:] in wanted})

    def recall(self, draws: Draws, strategy: Strategy | None, work: Callable[[], _T]) -> _T:
        """What `work` gave for these draws under the strategy, or in history if there is none."""
        if self.setting is None:
            return work()
        whose = (_content(strategy), self.comparator) if strategy else ("", "")
        key = ((draws.numbers, draws.seed), *whose)
        if key not in self.kept:
            self.kept[key] = work()
        found: _T = self.kept[key]
        return found


def _content(strategy: Strategy) -> str:
    return strategy.model_dump_json(exclude={"name"})

"""What a run gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from koplik.plan import Plan
from koplik.planning.decision.agreement import Agreement, agreement_of
from koplik.planning.decision.ranking import Ranking


@dataclass(frozen=True)
class _Later:
    make: Callable[[], Any]


def when_read(make: Callable[[], Any]) -> Any:
    """For a field of a `Result` that is worked out when it is first read. Many callers read only the summary."""
    return _Later(make)


@dataclass(frozen=True, eq=False)
class Result:
    """A plan's results. `docs/results.md` describes the columns."""

    plan: Plan = field(repr=False)
    summary: pd.DataFrame
    """One row for each strategy, over the years from the decision on."""
    annual: pd.DataFrame = field(repr=False)
    """The central run by strategy and year."""
    by_age: pd.DataFrame = field(repr=False)
    """The central run by strategy, year and age."""
    campaigns: pd.DataFrame = field(repr=False)
    """Every campaign round of the central run."""
    warnings: tuple[str, ...]
    record: dict[str, Any] = field(repr=False)
    """What is needed to repeat the run: the contents of run.json."""
    intervals: pd.DataFrame | None = field(default=None, repr=False)
    """With draws: the mean, median and 95% interval by strategy, year and outcome."""
    draws: pd.DataFrame | None = field(default=None, repr=False)
    """With draws: the summary of each."""
    inputs: pd.DataFrame | None = field(default=None, repr=False)
    """With draws: the uncertain inputs of each."""
    chances: pd.DataFrame | None = field(default=None, repr=False)
    """With stochastic draws: the chance of an outbreak, and of no transmission, by strategy and year."""
    outbreak_sizes: pd.DataFrame | None = field(default=None, repr=False)
    """With stochastic draws: how many outbreaks there are of each size."""
    incremental: pd.DataFrame | None = field(default=None, repr=False)
    """With costs: the strategies from the cheapest up, with dominance and incremental cost-effectiveness ratios."""
    acceptability: pd.DataFrame | None = field(default=None, repr=False)
    """With costs and draws: how often each strategy is the best value, by willingness to pay."""

    immunity: pd.DataFrame | None = field(default=None, repr=False)
    """People by strategy, year, age and what protects them: the mean over the draws, where there are any."""
    by_group: pd.DataFrame | None = field(default=None, repr=False)
    """With access groups: the central run by strategy, year and group, and the means over the draws."""
    by_region: pd.DataFrame | None = field(default=None, repr=False)
    """With regions: the same by region."""

    if not TYPE_CHECKING:  # or any name would pass

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            if isinstance(value, _Later):
                value = vars(self)[name] = value.make()
            return value

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def default_fatality(self) -> bool:
        """Whether deaths and DALYs rest on the default fatality ratios, which are for poorer countries in 2019."""
        return self.plan.disease.default_fatality

    @property
    def best(self) -> str | None:
        """The strategy that does most for health. None if it is alone, ties, or is not backed by the draws."""
        return Ranking.of(self.summary, self.draws).best

    @cached_property
    def agreement(self) -> Agreement:
        """How history compares with the plan's reported cases: the mean over the draws, where there are any."""
        years, drawn = self.comparator_years, self.intervals
        if drawn is not None and "mean" in drawn:
            rows = drawn[(drawn["strategy"] == self.plan.strategy[0].name) & (drawn["outcome"] == "cases")]
            years = years.assign(cases=rows.set_index("year")["mean"])
        return agreement_of(self.plan, years)

    @property
    def comparator_years(self) -> pd.DataFrame:
        """The first strategy's rows of `annual`, indexed by year."""
        return self.annual[self.annual["strategy"] == self.plan.strategy[0].name].set_index("year")

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that there are, by the names of their files."""
        values = ((each.name, getattr(self, each.name)) for each in fields(self))
        return {name: value for name, value in values if isinstance(value, pd.DataFrame)}


def amended(result: Result, **changes: Any) -> Result:
    """As `dataclasses.replace`, but it reads no field."""
    return Result(**{each.name: vars(result)[each.name] for each in fields(result)} | changes)

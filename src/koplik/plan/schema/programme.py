"""[history] and [[strategy]]: the doses that were given, and those that might be."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from koplik.plan.faults import Fault, refuse
from koplik.plan.schema.access import AccessChanges
from koplik.plan.schema.fields import Day, Duration, Flag, Name, Names, Number, Share, TomlTable, Year, at_most
from koplik.plan.schema.geography import CoverageByRegion, RegionCoverage
from koplik.plan.schema.series import Ages, CountsByYear, Coverage, DoseAge, Reach
from koplik.plan.schema.vaccine import VaccineChanges
from koplik.units import AgeRange, decimal_year, parse_ages, parse_duration

MOST_CAMPAIGNS = 2_000
MOST_BOOSTERS = 20
HIGH_OPENING = 0.2
"""A series of coverage that opens above this does not show the start of vaccination."""

_DOSES = Number(0, 1e10, whole=True, hint="Count single doses: 28.5 million is 28_500_000.")
PART_OF_PEOPLE = Number(0, 1, above=True, percent=True, hint='It is a share of the people, such as "20%".')
_REPORTED = Number(0, 1, above=True, percent=True, hint='It is the share of infections reported, such as "5%".')
_THRESHOLD = Number(0, 1e6, above=True, hint="It counts the cases reported in a month, for each million people.")


def coverage_table(
    coverage: float | dict[int, float] | None, first: int, introduced: int | None = None
) -> dict[int, float]:
    """History's coverage of a dose as a table by year, however it is written."""
    table = dict(coverage) if isinstance(coverage, dict) else {first: coverage or 0.0}
    return table if introduced is None else {introduced - 1: 0.0} | table


def coverage_in(table: Mapping[int, float], year: int) -> float:
    """Zero before the table opens, a straight line between its years, and level after its last."""
    earlier = max((known for known in table if known <= year), default=None)
    later = min((known for known in table if known > year), default=None)
    if earlier is None:
        return 0.0
    if later is None:
        return table[earlier]
    return (table[later] - table[earlier]) / (later - earlier) * (year - earlier) + table[earlier]


class Campaign(TomlTable):
    """One round of mass vaccination, or a round that repeats."""

    date: Annotated[dt.date, Day()]
    ages: Annotated[AgeRange, Ages()]
    coverage: Share | None = None
    doses: Annotated[int, _DOSES] | None = None
    reach: Reach = "independent"
    every: Annotated[float, Duration("1 month", "100 years")] | None = None
    until: Annotated[dt.date, Day(or_year=True)] | None = None
    """The last day on which a repeat may fall."""
    phase_of: Name | None = None
    least_reached: Annotated[float, PART_OF_PEOPLE] | None = None
    """Held only among this share of the people, from the least-reached up. `coverage` is then among them."""
    regions: Annotated[tuple[str, ...], Names()] | None = None
    assumed: Annotated[bool, Flag()] = False
    """Not on record: planned, or a continuation of the rhythm."""

    def count(self, last: int) -> int:
        """How many times the round is held by the end of the year `last`."""
        end = min(self.until or dt.date.max, dt.date(last, 12, 31))
        if end < self.date:
            return 0
        if self.every is None:
            return 1
        midnight = decimal_year(end + dt.timedelta(days=1)) - 1e-6  # short of it, against rounding
        return math.floor((midnight - decimal_year(self.date)) / self.every) + 1

    def times(self, last: int) -> list[float]:
        """When the round is held by the end of the year `last`, in decimal years."""
        start = decimal_year(self.date)
        if self.every is None:
            return [start] if self.date.year <= last else []
        return [start + repeat * (self.every or 0) for repeat in range(self.count(last))]

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[Fault]:
        if self.coverage is None and self.doses is None:
            yield Fault((), None, 'Say how many it reaches: add coverage = "90%", or doses = a number.')
        if self.coverage is not None and self.doses is not None:
            yield Fault(("doses",), self.doses, "A campaign gives coverage or doses, not both. Remove one.")
        if self.until and self.every is None:
            yield Fault(("until",), self.until, 'This ends the repeats. Add every = "2 years", or remove until.')
        elif self.until and self.until < self.date:
            yield Fault(("until",), self.until, f"This is before the campaign's date, {self.date}. Make it later.")


class Booster(TomlTable):
    """A further routine dose, offered to each cohort as it reaches an age."""

    age: Annotated[AgeRange, DoseAge()]
    coverage: Coverage
    reach: Reach = "independent"


class Response(TomlTable):
    """Vaccination of a region, or of an access group where there are no regions, when its reports pass a threshold."""

    cases_per_million: Annotated[float, _THRESHOLD]
    """Reported in one month."""
    delay: Annotated[float, Duration("0 days", "2 years")] = parse_duration("6 weeks")
    ages: Annotated[AgeRange, Ages()] = parse_ages("6-59 months")
    coverage: Share = 0.8
    pause: Annotated[float, Duration("1 month", "20 years")] = 1.0
    """The least time from one response to the next in the same place."""
    reporting: Annotated[float, _REPORTED] | None = None
    """The share of infections that are reported. None stands for the calibrated share."""


Campaigns = Annotated[tuple[Campaign, ...], at_most(MOST_CAMPAIGNS, "campaigns")]
Boosters = Annotated[tuple[Booster, ...], at_most(MOST_BOOSTERS, "boosters")]


class History(TomlTable):
    """What was done and seen. Strategies follow it wherever they are silent."""

    mcv1: Coverage | None = None
    mcv2: Coverage | None = None
    introduced: Year | None = None
    mcv2_introduced: Year | None = None
    campaigns: Campaigns = ()
    boosters: Boosters = ()
    cases: CountsByYear = Field(default_factory=dict)

    def by_year(self, dose: str, first: int) -> dict[int, float]:
        """The coverage of "mcv1" or "mcv2" as a table, with its rise from the year in which the dose began."""
        return coverage_table(getattr(self, dose), first, self.introduced if dose == "mcv1" else self.mcv2_introduced)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, written: Any) -> Any:
        """`to_dict` writes an empty table where there are no cases."""
        if isinstance(written, Mapping) and written.get("cases", ...) in ({}, None):
            return {key: value for key, value in written.items() if key != "cases"}
        return written


class Strategy(TomlTable):
    """What is done from the decision on. None means as in history; no campaigns at all is ()."""

    also_takes: ClassVar[tuple[str, ...]] = tuple(VaccineChanges.model_fields)

    name: Name
    mcv1: Coverage | None = None
    mcv2: Coverage | None = None
    campaigns: Campaigns | None = None
    boosters: Boosters | None = None
    access: AccessChanges | None = None
    response: Response | None = None
    regions: Annotated[dict[str, RegionCoverage], CoverageByRegion()] | None = None
    vaccine: VaccineChanges = Field(default_factory=VaccineChanges)

    @model_validator(mode="before")
    @classmethod
    def _gather_vaccine(cls, written: Any) -> Any:
        """Keys of [vaccine] may stand directly in the strategy."""
        if not isinstance(written, Mapping) or not isinstance(nested := written.get("vaccine", {}), Mapping):
            return written
        direct = {key: value for key, value in written.items() if key in cls.also_takes}
        advice = "This is also set under the strategy's vaccine. Keep one."
        refuse(Fault((key,), value, advice) for key, value in direct.items() if key in nested)
        rest = {key: value for key, value in written.items() if key not in direct}
        return rest | {"vaccine": {**nested, **direct}} if direct else rest

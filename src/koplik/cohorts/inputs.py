"""What the engine is given. Time is in years and shares are fractions.

A `Drawn` value is one number, or an array with one number for each draw.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from koplik.cohorts.demography.population import Floats, Population

Drawn: TypeAlias = float | Floats
Reach: TypeAlias = Literal["independent", "vaccinated-first", "zero-dose-first"]


def central(value: Drawn) -> float:
    """An input of the central run, which may come as an array of one."""
    return value if type(value) is float else float(np.mean(value))


@dataclass(frozen=True)
class DiseaseInputs:
    r0: Drawn
    latent: Drawn
    infectious: Drawn
    maternal: Drawn
    seasonality: Drawn
    seasonal_peak: float
    importations: Drawn
    """Infectious arrivals for each person, in a year."""
    waning: Drawn
    mixing: Drawn = 0.0
    """The share of contacts made with the people at large, and not within one's own access group."""


@dataclass(frozen=True)
class VaccineInputs:
    efficacy: Mapping[float, Drawn]
    """Of a first dose, by age; linear between ages and flat beyond them."""
    repeat_efficacy: Drawn
    waning: Drawn
    waning_two_doses: Drawn
    boosting: Drawn
    campaign_ceiling: Drawn
    unreachable: Drawn
    coverage_factor: Drawn
    zero_dose_odds: Drawn = 1.0
    coverage_shift: Drawn = 0.0
    """True coverage against the record, on the probit scale."""
    spread: Drawn = 0.0
    """Of coverage among communities, on the probit scale."""
    stated: Mapping[str, float] = field(default_factory=dict)
    """The plan's own values for those of these inputs that were estimated. Doses and costs are counted by them."""

    @cached_property
    def on_record(self) -> "VaccineInputs":
        return replace(self, coverage_shift=0.0, **self.stated)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Routine:
    """A dose that each cohort is offered once, as it passes through some ages."""

    kind: Literal["mcv1", "mcv2", "booster"]
    name: str
    """A dose that keeps its name from one programme to the next is the same dose, even if its age changes."""
    age_from: Drawn
    age_to: Drawn
    reach: Reach
    coverage: Floats
    """[year] or [year, draw], for every year of the population."""
    catch_up: bool = True
    """Whether those who were waiting for it under the programme before, and are past its age, get it at once."""
    pattern: Floats | None = None
    """[year, region] how the regions' coverage differs, on the probit scale. `coverage` stays their mean."""


@dataclass(frozen=True)
class Round:
    """One day of a campaign. It gives either `coverage` or `doses`."""

    time: float
    age_from: float
    age_under: float
    reach: Reach = "independent"
    coverage: Drawn = 0.0
    doses: float | None = None
    phase_of: str | None = None
    regions: tuple[int, ...] | None = None
    """Where it is held, if not everywhere. Its coverage is of the people there."""
    least_reached: float | None = None
    """It is held only among this share of the people, from the least-reached up. Its coverage is of them."""


@dataclass(frozen=True)
class OutbreakResponse:
    """A round that is held in a patch some time after a month with many cases there."""

    threshold: Drawn
    """Infections in a month, for each person."""
    delay: float
    """From the end of that month."""
    pause: float
    round: Round
    """Its time is not used."""


@dataclass(frozen=True)
class SpreadTargets:
    """The spread moves in straight lines from its own value in the year `start`, through the targets by year."""

    start: int
    targets: Mapping[int, float]


@dataclass(frozen=True)
class Programme:
    vaccine: VaccineInputs
    routine: tuple[Routine, ...] = ()
    """Within a tick, they are given in this order."""
    rounds: tuple[Round, ...] = ()
    unfinished: frozenset[str] = frozenset()
    """Phased campaigns that a later programme may add rounds to."""
    spread_targets: SpreadTargets | None = None
    response: OutbreakResponse | None = None

    def first_dose_year(self, population: Population) -> int:
        """The year before which no dose can be given."""
        covered = (np.flatnonzero(dose.coverage.reshape(len(dose.coverage), -1).any(axis=1)) for dose in self.routine)
        years = [population.first_year + int(each[0]) for each in covered if len(each)]
        years += [int(each.time) for each in self.rounds]
        return population.first_year if self.response else min(years, default=population.last_year)

"""The tables of a plan side by side. `Plan` adds what reads files, checks the tables together and writes them."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, PrivateAttr

from koplik.data.regions.names import Gazetteer
from koplik.formats import PLAN_FORMAT
from koplik.plan.files.sources import Source
from koplik.plan.schema.access import Access
from koplik.plan.schema.costs import Costs
from koplik.plan.schema.disease import Disease
from koplik.plan.schema.fields import Name, Number, Range, Text, TomlTable, at_most, ranges_in
from koplik.plan.schema.fit import FitOptions
from koplik.plan.schema.format_defaults import DRAWN, has_country_defaults
from koplik.plan.schema.geography import Geography, Region, RegionList
from koplik.plan.schema.optimize import Optimize
from koplik.plan.schema.population import PopulationTable, Years
from koplik.plan.schema.programme import History, Strategy
from koplik.plan.schema.supplies import Supplies
from koplik.plan.schema.targets import Targets
from koplik.plan.schema.uncertainty import Uncertainty
from koplik.plan.schema.vaccine import Vaccine

MOST_STRATEGIES = 200


class PlanTables(TomlTable):
    """Each table is valid by itself."""

    format: Annotated[int, Number(1, PLAN_FORMAT, whole=True, hint=f"Write format = {PLAN_FORMAT}.")]
    name: Name = ""
    notes: Annotated[str, Text(10_000, lines=True)] = ""
    population: PopulationTable
    years: Years
    disease: Disease = Field(default_factory=Disease)
    vaccine: Vaccine = Field(default_factory=Vaccine)
    access: Access = Field(default_factory=Access)
    geography: Geography | None = None
    region: RegionList = ()
    history: History = Field(default_factory=History)
    strategy: Annotated[tuple[Strategy, ...], at_most(MOST_STRATEGIES, "strategies")] = ()
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    costs: Costs | None = None
    supplies: Supplies = Field(default_factory=Supplies)
    targets: Targets = Field(default_factory=Targets)
    optimize: Optimize | None = None
    fit: FitOptions = Field(default_factory=FitOptions)

    _sources: tuple[Source, ...] = PrivateAttr(())
    _regions: tuple[Region, ...] = PrivateAttr(())
    _gazetteer: Gazetteer = PrivateAttr(default_factory=lambda: Gazetteer(()))

    @property
    def regions(self) -> tuple[Region, ...]:
        """Those of [geography] and [[region]] together, each with its share and all its figures."""
        return self._regions

    def regions_named(self, names: Iterable[str]) -> tuple[int, ...]:
        """The places in `regions` of those that the names stand for."""
        return tuple(sorted({number for name in names for number in self._gazetteer.find(name)}))

    @property
    def sources(self) -> tuple[Source, ...]:
        """The data files that the plan names."""
        return self._sources

    @property
    def draws(self) -> int:
        """How many draws to run: none when nothing is uncertain."""
        asked = self.uncertainty.draws
        return asked if asked and (self.uncertainty.stochastic or self.uncertain()) else 0

    def ranges(self) -> dict[str, Range]:
        """The uncertain inputs by dotted key, such as "vaccine.efficacy.9 months" or "strategy.1.vaccine.waning"."""
        # Those of [fit] are priors, which only a fit reads. The long lists of doses and places hold none.
        tables = {name: table for name, table in self if name not in ("fit", "history", "region", "geography")}
        tables["strategy"] = {index: {"vaccine": each.vaccine} for index, each in enumerate(self.strategy)}
        return dict(ranges_in(tables))

    def is_written(self, key: str) -> bool:
        """Whether the plan itself gives a key such as "disease.r0", and does not leave it to its default."""
        table, name = key.split(".")
        return name in getattr(getattr(self, table), "model_fields_set", ())

    def left_to_priors(self) -> list[str]:
        """The dotted keys that are uncertain because they are absent. There are none beside a posterior."""
        if self.uncertainty.posterior or not has_country_defaults(self.format, self.population):
            return []
        return [key for key in DRAWN if not self.is_written(key)]

    def uncertain(self) -> list[str]:
        """The dotted keys whose values are ranges, are left to their priors, or come from a posterior."""
        posterior = self.uncertainty.posterior
        return [*self.ranges(), *self.left_to_priors(), *(posterior.columns if posterior else ())]

    def vaccine_for(self, strategy: Strategy) -> Vaccine:
        """[vaccine] with a strategy's changes: what is in force from the decision on."""
        return self.vaccine.model_copy(update=strategy.vaccine.given())

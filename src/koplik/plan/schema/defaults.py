"""The assumptions that the tables declare, listed for reports and the planner."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from koplik.plan.schema.access import Access
from koplik.plan.schema.costs import Costs
from koplik.plan.schema.disease import CHILD_MORTALITY, Disease
from koplik.plan.schema.fields import (
    About,
    Duration,
    Fraction,
    Kind,
    Number,
    Range,
    TomlTable,
    Uncertain,
    declared_kind,
)
from koplik.plan.schema.format_defaults import COUNTRY_DEFAULTS, defaults_of, has_country_defaults
from koplik.plan.schema.series import ByAge, DayOfYear, DoseAge
from koplik.plan.schema.tables import PlanTables
from koplik.plan.schema.vaccine import Vaccine
from koplik.units import format_day_of_year, format_duration

TABLES: dict[str, type[TomlTable]] = {"disease": Disease, "vaccine": Vaccine, "access": Access, "costs": Costs}
SOURCES_NOTE = "Most published figures are taken second-hand or from abstracts."


def format_default(plan: PlanTables, key: str) -> Any:
    """What a dotted key such as "access.spread" is in this plan when it is left out."""
    table, name = key.split(".")
    changed = defaults_of(plan.format, plan.population, [key])
    if key in changed:
        return changed[key]
    kind = TABLES.get(table) or type(getattr(plan, table))
    return kind.model_fields[name].get_default(call_default_factory=True)


@dataclass(frozen=True)
class Assumption(About):
    """A declared key, and its values in words."""

    key: str
    unit: str
    """ "share", "rate" (yearly), "duration", "day", "money", or nothing for a plain number or word."""

    def value(self, plan: PlanTables) -> Any:
        table, name = self.key.split(".")
        return getattr(getattr(plan, table), name)

    def is_default(self, plan: PlanTables) -> bool:
        """Whether the plan's value is the default of its format."""
        return bool(self.value(plan) == format_default(plan, self.key))

    def source_in(self, plan: PlanTables) -> str:
        """Where the plan's value comes from."""
        if self.key in plan.left_to_priors():
            return "Uncertain by default: drawn from its prior, and calibrated where cases were reported"
        own_schedule = self.key.endswith("_age") and plan.is_written(self.key)  # though it may equal the usual one
        return self.default_source(plan) if self.is_default(plan) and not own_schedule else "Set in the plan"

    def default_source(self, plan: PlanTables) -> str:
        """Where the default of the plan's format comes from."""
        own = has_country_defaults(plan.format, plan.population) and COUNTRY_DEFAULTS.get(self.key)
        return own.source if own else self.source

    def describe(self, value: object) -> str:
        """A value of this key in words, such as "0.036% to 0.044% a year"."""
        return self._words(value) + (" a year" if self.unit == "rate" and value is not None else "")

    def _words(self, value: object) -> str:
        if value is None:
            return "the same as for costs" if self.key.startswith("costs.") else "the same as after one dose"
        if value == CHILD_MORTALITY:
            return "by year and age, from child mortality"
        if isinstance(value, Path):
            return f"from {value.name}"
        if isinstance(value, Range):
            return f"{self._words(value.low)} to {self._words(value.high)}"
        if isinstance(value, dict) and len(value) == 1:
            return self._words(*value.values())
        if isinstance(value, dict):
            word = "at" if self.key == "vaccine.efficacy" else "from"
            ages = {age: format_duration(age) if age else "birth" for age in value}
            return ", ".join(f"{self._words(share)} {word} {ages[age]}" for age, share in value.items())
        if not isinstance(value, float):
            return str(value)
        if self.unit in ("share", "rate"):
            return f"{100 * value:.4g}%"
        if self.unit == "money":
            return f"{value:,.12g}" if value.is_integer() or value != round(value, 2) else f"{value:,.2f}"
        if self.unit == "day":
            return format_day_of_year(value)
        return format_duration(value) if self.unit == "duration" else f"{value:.6g}"


def _unit(kind: Kind) -> str:
    if isinstance(kind, Uncertain | ByAge):
        return _unit(kind.kind)
    if isinstance(kind, Number):
        return "money" if kind.money else "rate" if kind.percent else ""
    return {Fraction: "share", Duration: "duration", DoseAge: "duration", DayOfYear: "day"}.get(type(kind), "")


def _declared(name: str) -> Iterator[Assumption]:
    for key, field in TABLES[name].model_fields.items():
        for about in field.metadata:
            if isinstance(about, About):
                yield Assumption(**vars(about), key=f"{name}.{key}", unit=_unit(declared_kind(TABLES[name], key)))


ASSUMPTIONS = (*_declared("disease"), *_declared("vaccine"), *_declared("access"))
COST_ASSUMPTIONS = tuple(_declared("costs"))

"""From a plan to the people it is about: their numbers, their contacts and their risk of dying of measles.

No number here depends on the plan's years, which only say how far the arrays must reach.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from koplik.cohorts.demography.communities import scaled, stationary
from koplik.cohorts.demography.interpolation import Demography
from koplik.cohorts.demography.population import Floats, Population
from koplik.data.child_mortality import case_fatality
from koplik.data.countries import Country, find_country, match_country
from koplik.data.demography import (
    EARLIER_PACKAGE,
    EARLIER_UN_DATASET,
    UN_DATASET,
    contacts_lender,
    country_contacts,
    country_demography,
    package,
)
from koplik.data.parsing.choices import Choices
from koplik.data.readers.contacts import Contacts, read_contacts
from koplik.data.readers.fatality import Fatality, read_fatality
from koplik.data.readers.own_demography import SIZE_YEAR, OwnDemography, own_demography
from koplik.errors import InputError
from koplik.plan.files.sources import Source
from koplik.plan.schema.disease import CHILD_MORTALITY
from koplik.plan.schema.population import HOMOGENEOUS
from koplik.plan.schema.tables import PlanTables

_STATIONARY_FROM = 1900
_HIGH_FATALITY = 0.3
_ROUGH_BELOW = 100_000  # people; rounding to thousands is then over 5% of a five-year group


@dataclass(frozen=True)
class DataSource:
    """Where part of the setting came from. Every field is safe for JSON."""

    key: str
    """population.country, population.file, population.contacts or disease.case_fatality."""
    name: str
    """A dataset, or a file's path."""
    version: str | None = None
    sha256: str | None = None
    notes: tuple[str, ...] = ()
    """What was assumed."""
    warnings: tuple[str, ...] = ()
    """What the user should check before trusting the results."""


def population_of(plan: PlanTables) -> Population:
    """The plan's population, from 1950 (1900 if stationary) to at least the year after its last."""
    demography, _ = _demography(plan)
    contacts, _ = _contacts(plan, demography)
    arrays = demography.people, demography.births, demography.life_expectancy, contacts.matrix
    for array in arrays:  # they are cached, and shared with every other plan for the place
        array.flags.writeable = False
    return Population(demography.first_year, *arrays[:3], contacts.band_ages, contacts.matrix)


def case_fatality_of(plan: PlanTables, population: Population) -> Floats | None:
    """[year, age] deaths per case over the population's years, or None if the plan gives ratios by age alone."""
    if plan.disease.case_fatality == CHILD_MORTALITY:
        years = np.arange(population.first_year, population.last_year + 1)
        return case_fatality(plan.population.life_table_country, years)
    found = _fatality(plan)
    return found[0].over(population.first_year, population.last_year) if found else None


def sources_of(plan: PlanTables) -> list[DataSource]:
    """The datasets and files behind `population_of` and `case_fatality_of`."""
    demography, sources = _demography(plan)
    fatality = _fatality(plan)
    return [*sources, *_contacts(plan, demography)[1], *([fatality[1]] if fatality else [])]


def setting_warnings(plan: PlanTables) -> list[str]:
    """The warnings of `sources_of`, each naming its file but not the folder: reports get passed around."""
    return [f"{Path(source.name).name}: {warning}" for source in sources_of(plan) for warning in source.warnings]


def known_years(plan: PlanTables) -> range:
    """The years that the plan could report."""
    first, last = plan.population.year_limits
    if path := plan.population.file:
        own = _own(plan, path, _digest(path))
        first, last = max(first, own.first_known), min(last, own.last_known)
    return range(first, last + 1)


def _place(plan: PlanTables) -> Country | str | None:
    name = plan.population.country
    return (match_country(name) or name) if name else None


def _demography(plan: PlanTables) -> tuple[Demography, list[DataSource]]:
    asked = plan.population
    if asked.file:
        return _from_file(plan, asked.file)
    if asked.country is None:
        assert asked.size is not None and asked.birth_rate is not None  # the plan has checked
        return stationary(asked.size, asked.birth_rate, _STATIONARY_FROM, plan.years.last + 1), []
    country = find_country(asked.country)
    demography = country_demography(country)
    notes = [f"{country.name}: five-year age groups in every tenth year, interpolated along cohorts."]
    dataset, version, warnings = UN_DATASET, package(), []
    if country.location is None:
        dataset, version = EARLIER_UN_DATASET, EARLIER_PACKAGE
        notes = [
            f"{country.name}: five-year age groups in every fifth year, interpolated along cohorts.",
            "Death rates are those of countries with a similar life expectancy.",
        ]
        if demography.people[SIZE_YEAR - demography.first_year].sum() < _ROUGH_BELOW:
            warnings.append(
                f"The numbers of children in {country.name} are rough, since the source rounds to thousands. "
                "For doses and costs, give a census as the file under [population]."
            )
    if asked.size is not None:
        demography = scaled(demography, asked.size, SIZE_YEAR)
        notes.append(f"Scaled to {asked.size:,.0f} people in {SIZE_YEAR}, with the country's ages and growth.")
    return demography, [DataSource("population.country", dataset, version, None, tuple(notes), tuple(warnings))]


def _own(plan: PlanTables, path: Path, digest: str) -> OwnDemography:
    contacts = plan.population.contacts
    similar = match_country(contacts) if isinstance(contacts, str) else None
    choices = Choices(plan.population.columns or (), plan.population.where or ())
    return _own_demography(path, digest, _place(plan), similar, plan.population.size, choices)


def _from_file(plan: PlanTables, path: Path) -> tuple[Demography, list[DataSource]]:
    digest = _digest(path)
    own = _own(plan, path, digest)
    for key, year in {"first": plan.years.first, "last": plan.years.last}.items():
        if not own.first_known <= year <= own.last_known:
            raise InputError(
                f"years.{key} = {year}, but {path} gives the population only from {own.first_known} to "
                f"{own.last_known}. Report only those years, or add more years to the file."
            )
    return own.demography, [
        DataSource("population.file", str(path), sha256=digest, notes=own.notes, warnings=own.warnings),
        DataSource("population.file", UN_DATASET, package(), notes=(own.borrowed,)),
    ]


def _contacts(plan: PlanTables, demography: Demography) -> tuple[Contacts, list[DataSource]]:
    asked, key = plan.population.contacts, "population.contacts"
    if asked is None or asked == HOMOGENEOUS:
        return Contacts((0,), np.ones((1, 1))), []
    if isinstance(asked, str):
        country = find_country(asked)
        (contacts, dataset), lender = country_contacts(country), contacts_lender(country)
        notes = [f"The contact matrix of {lender.name}, all settings."]
        if lender != country:
            notes.append(f"{asked} has none of its own, and {lender.name} has the nearest ages in its UN subregion.")
        return contacts, [DataSource(key, dataset, package(), notes=tuple(notes))]
    digest = _digest(asked)
    contacts = _read_contacts(asked, digest, _place(plan))
    warnings = []
    if contacts.looks_transposed(demography.people[min(SIZE_YEAR, demography.last_year) - demography.first_year]):
        warnings.append(
            "The matrix fits this population's ages far better with its rows and columns swapped. If its rows are "
            'the people who are met, write "contact \\ participant" in its top left cell.'
        )
    return contacts, [DataSource(key, str(asked), sha256=digest, notes=contacts.notes, warnings=tuple(warnings))]


def _fatality(plan: PlanTables) -> tuple[Fatality, DataSource] | None:
    path = plan.disease.case_fatality
    if not isinstance(path, Path):
        return None
    digest = _digest(path)
    fatality = _read_fatality(path, digest, _place(plan))
    warnings = []
    if (highest := fatality.ratios.max()) > _HIGH_FATALITY:
        warnings.append(f"Up to {highest:.0%} of cases die. If the ratios are percentages, put a % sign in the header.")
    notes = tuple(fatality.notes)
    return fatality, DataSource("disease.case_fatality", str(path), None, digest, notes, tuple(warnings))


def _digest(path: Path) -> str:
    try:
        return Source.of("", path).sha256
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Put it back, or close it elsewhere.") from None


# A search runs one plan many times. The digest is part of each key, so a file that has been edited is read again.
@lru_cache(maxsize=8)
def _own_demography(
    path: Path, _sha256: str, place: Country | str | None, similar: Country | None, size: float | None, choices: Choices
) -> OwnDemography:
    return own_demography(path, place, similar, size, choices)


@lru_cache(maxsize=8)
def _read_contacts(path: Path, _sha256: str, place: Country | str | None) -> Contacts:
    return read_contacts(path, place)


@lru_cache(maxsize=8)
def _read_fatality(path: Path, _sha256: str, place: Country | str | None) -> Fatality:
    return read_fatality(path, place)

"""What the kernel's arrays hold. Axes of blocks and lanes are left out of the shapes given here.

A lane is one access group of one draw, followed as if it were the whole of its region. A region's state is a `State`,
and the nation's is a `State` whose arrays have a first axis of regions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.kernel.lanes import LaneArray

Integers = NDArray[np.int64]
Generators = tuple[np.random.Generator, ...] | None
"""A generator for each lane, if infection moves in whole people."""

ADULT = 15
"""Cohorts merge into whole years, July to June, on the first 1 July at this age."""
MOTHERS_FROM, MOTHERS_UNDER = 15, 45
TINY = 1e-9
"""Times and ages closer than this differ by rounding alone."""
AGE_SLACK, NEARLY_ALL = 2e-5, 1 - 1e-6
"""The same for ages and shares in lanes, which may have single precision."""
NEGLIGIBLE = 1e-20
"""Of a cohort. Far below it, single precision would slow on denormal numbers."""

# Classes, as shares of a cohort. VACCINATED is everyone with a dose; those of them, and of the rest, who are in no
# other class have been infected. ONE_DOSE and TWO_DOSES are immune from the vaccine, and BY_MCV1 and BY_CAMPAIGN are
# those among them whom that dose protected.
CLASSES = 10
MATERNAL_ZERO, SUSCEPTIBLE_ZERO, MATERNAL_DOSED, SUSCEPTIBLE_DOSED, ONE_DOSE, TWO_DOSES, VACCINATED = range(7)
UNREACHABLE, BY_MCV1, BY_CAMPAIGN = range(7, CLASSES)
# Layer 0 is the whole cohort. Every further layer is the part of it that has had one particular dose, such as MCV1
# or a phased campaign, so that nobody gets that dose twice. In the place of the classes that it lacks, it keeps those
# who were zero-dose before it, its coverage on the record, the share whose turn has come, and the share whose turn
# came while there was some coverage.
WHOLE = 0
WERE_ZERO_DOSE, RECORDED, OFFERED, SUPPLIED = MATERNAL_ZERO, SUSCEPTIBLE_ZERO, UNREACHABLE, BY_MCV1

PARAMETERS: list[str] = []
"""A dotted name is that of an input. The others are derived in `parameters.py`. Rates are yearly."""


def _parameter(name: str) -> int:
    PARAMETERS.append(name)
    return len(PARAMETERS) - 1


SEASONALITY = _parameter("disease.seasonality")
PEAK = _parameter("disease.seasonal_peak")
IMPORTATION = _parameter("disease.importations")
MIXING = _parameter("disease.mixing")
WANING_ONE = _parameter("vaccine.waning")
WANING_TWO = _parameter("vaccine.waning_two_doses")
BOOSTING = _parameter("vaccine.boosting")
REPEAT_EFFICACY = _parameter("vaccine.repeat_efficacy")
BORN_UNREACHABLE = _parameter("vaccine.unreachable")
ZERO_DOSE_ODDS = _parameter("vaccine.zero_dose_odds")
TRANSMISSION = _parameter("transmission")
ONSET = _parameter("onset")
RECOVERY = _parameter("recovery")
DIRECT = _parameter("no latent stage")
MATERNAL_KEPT = _parameter("maternal protection that outlasts a tick")
NEWBORN_KEPT = _parameter("its mean over the first tick of life")
MATERNAL_TICKS = _parameter("ticks after which too little of it is left to follow")
WANING_INFECTION = _parameter("waning after infection")
UNREACHABLE_COUNT = _parameter("the unreachable limit the doses on record")
THRESHOLD = _parameter("threshold of a response")
GROUP_SHARE = _parameter("the group's share of the people")
WEIGHT = _parameter("the same, but 0 in a spare lane")

# Rows of a region's bands. S, E and I are people. GATHERED is S when the cohorts last agreed with it, INFECTED the
# infections since then, and EXPOSURE the hazard since the last tick. The rest is working space.
BAND_ROWS = 13  # one to spare: with an even number, all regions would compete for the same few places in the cache
S, E, I, GATHERED, INFECTED, EXPOSURE, FORCE, PREVALENCE, MET, ESCAPED, VECTOR, SPARE = range(12)  # noqa: E741
MOST_LANCZOS_STEPS = 40

INDEPENDENT, VACCINATED_FIRST, ZERO_DOSE_FIRST, BY_ODDS = range(4)

# A round in a patch. On the record it gives COVERAGE, and with its earlier phases reaches at most CAP of the AREA at
# which it is aimed. Those truly reached are BELOW for each dose on the record up to KNEE, and ABOVE beyond it. REACH is
# the coverage where it is held.
ROUND_NUMBERS = 7
COVERAGE, CAP, AREA, KNEE, BELOW, ABOVE, REACH = range(ROUND_NUMBERS)

# Yearly outputs.
TOTALS = 8
DOSES_MCV1, DOSES_MCV2, DOSES_BOOSTER, DOSES_CAMPAIGN, DOSES_RESPONSE = range(5)
SUSCEPTIBLE, SUSCEPTIBLE_CHILDREN, ZERO_DOSE_CHILDREN = range(5, TOTALS)
STOCKS = 6
STOCK_MATERNAL, STOCK_SUSCEPTIBLE, STOCK_VACCINE, STOCK_ZERO_DOSE, STOCK_MCV1, STOCK_CAMPAIGN = range(STOCKS)


class Travel(NamedTuple):
    """Where each region's contacts are made."""

    shares: Floats
    """[region] of the people."""
    staying: Floats
    """[region] the share of its contacts made at home."""
    pooled: Floats
    """[region, (the share of its contacts made in the pool, its share of the pool)]"""
    links: Integers
    """[region + 1] where its links start in the next two."""
    to: Integers
    visits: Floats
    """[link] the share of the region's contacts made there."""


class Grid(NamedTuple):
    """A population on the kernel's rows. It is the same for every draw.

    Rows count from the last 1 July: first the cohorts to be born before the next, youngest first, then one row for
    each tick of age up to ADULT, one for each year of age up to 99, and one for everyone older.
    """

    first_year: int
    ticks: int
    """Ticks of the slow clock in a year; even."""
    pace: float
    """Steps of the fast clock, as a multiple of the usual number."""
    groups: int
    single: bool
    """Whether the lanes have single precision."""
    sizes: Floats
    """[July, start or end, row] the nation's people. July 0 is the one before `first_year`."""
    portions: Floats
    """[region, start or end, row] its share of them."""
    band: Integers
    """[age] its contact band."""
    band_ages: Integers
    """[band + 1] the age at which it starts."""
    band_rows: Integers
    """[phase, band + 1] the first row whose youngest members are in a band, `phase` ticks after 1 July."""
    row_bands: Integers
    """[phase, row, 2] the bands of a row's youngest and oldest members."""
    contacts: Floats
    """[year, band met, band] reciprocal, with leading eigenvalue 1. Zeros pad the last axis to `PADDED_TO`."""
    symmetric: Floats
    """[year, band, band] the symmetric matrices that are similar to `contacts`."""
    travel: Travel


class Schedule(NamedTuple):
    """The doses of some years, as far as they are the same for every draw."""

    efficacy_ages: Floats
    routine: Integers
    """[dose, (layer, reach, output, 1 if those past its age are caught up)]"""
    rounds: Floats
    """[round, (time, age from, age under, doses or -1)] in order of time."""
    round_rules: Integers
    """[round, (layer, reach, 1 if it is its campaign's last, entry, for a response the month that it answers or 0)]"""
    held_in: Floats
    """[entry, region] 1 where it is held. Each planned round is an entry, and responses share the last ones."""
    pause: int
    """The fewest months from one response to the next; 0 if there are none."""


class Inputs(NamedTuple):
    """What differs between lanes."""

    parameters: LaneArray
    efficacy: LaneArray
    """[knot] of a first dose, at `efficacy_ages`."""
    routine_ages: LaneArray
    """[dose, (from, to)]"""
    routine_coverage: LaneArray
    """[dose, (true, on the record), year, region]"""
    rounds: LaneArray
    """[entry, region, number]. For a round given in doses, COVERAGE multiplies the doses for each person."""


class State(NamedTuple):
    """A region at one moment."""

    cohorts: LaneArray
    """[layer, class, row]"""
    bands: LaneArray
    """[band row, band]"""
    changes: LaneArray
    """[band × (S, E, I)] working space: how far a step of the fast clock has moved them."""
    by_age: LaneArray
    """[age] susceptible people, when the cohorts last agreed with the bands."""
    answered: LaneArray
    """[1] the last month whose cases set off a response."""
    tridiagonal: LaneArray
    """[(diagonal, square of the next entry), step] working space for the reproduction number, one for the nation."""
    spans: Integers
    """[layer, (first row, end)] the rows in which a layer holds anyone who has had a dose."""
    size: Floats
    """[row] people."""
    people: Floats
    """[age]"""
    band_people: Floats
    """[band] padded as the contacts are."""
    each_person: Floats
    """[band] 1 / band_people."""
    lane: Floats
    """[band row + 3, band] one lane of `bands`, while its events are drawn."""


class Outputs(NamedTuple):
    """What a block reports. An array with an empty axis is not wanted."""

    cases: LaneArray
    """[year, region, age]"""
    totals: LaneArray
    """[year, region, total]"""
    r_effective: LaneArray
    """[year] on 1 July."""
    regional_r: LaneArray
    """[year, region] the same, were there no travel."""
    monthly_r: LaneArray
    """[year, month] on its first day."""
    stocks: LaneArray
    """[year, stock, age] people on 1 July."""
    summed_stocks: Floats
    """[year, stock, age] the same, summed over the block's draws."""
    year_stocks: LaneArray
    """[stock, age] working space for the sums."""
    infected: LaneArray
    """[year, band] residents who are latent or infectious on 1 July."""
    monthly_susceptible: LaneArray
    """[year, month, region, band] the susceptible share on its first day."""
    tick_cases: LaneArray
    """[year, tick, region]"""
    rounds: LaneArray
    """[entry, (people in its ages where it is held, doses on the record, zero-dose reached, susceptibles reached)]"""

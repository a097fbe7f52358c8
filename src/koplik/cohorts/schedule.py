"""Turn some years of a programme into the kernel's arrays, and give each dose a layer of the cohorts."""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np

from koplik.cohorts.blocks import Blocks, stack
from koplik.cohorts.coverage import PatchCoverage
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import DiseaseInputs, OutbreakResponse, Round
from koplik.cohorts.kernel import layout
from koplik.cohorts.kernel.layout import Grid, Inputs, Schedule
from koplik.cohorts.kernel.response import FIRST_MONTH
from koplik.cohorts.parameters import parameters

_REACH = {
    "independent": layout.INDEPENDENT,
    "vaccinated-first": layout.VACCINATED_FIRST,
    "zero-dose-first": layout.ZERO_DOSE_FIRST,
}
_OUTPUT = {"mcv1": layout.DOSES_MCV1, "mcv2": layout.DOSES_MCV2, "booster": layout.DOSES_BOOSTER}

_Key = tuple[str, str | None]


@dataclass(frozen=True)
class OngoingDoses:
    """The doses that one period hands to the next."""

    layers: dict[_Key, int] = field(default_factory=dict)
    """By ("campaign", label) or ("routine", name)."""
    in_use: frozenset[str] = frozenset()
    """The routine doses with some coverage in its last year or the next: children can be waiting only for these."""
    phases: tuple[Round, ...] = ()
    """The rounds so far of the campaigns in `layers`."""


@dataclass(frozen=True)
class VaccinationPeriod:
    """A programme's doses over some calendar years."""

    schedule: Schedule
    inputs: Inputs
    """With a first axis of blocks."""
    coverage: PatchCoverage
    rounds: tuple[Round, ...]
    """Those that are planned."""
    kept: tuple[int, ...]
    """The layers that carry on from before; all others start empty."""
    depth: int
    """How many layers it needs, the whole cohorts' included."""
    ongoing: OngoingDoses
    """The doses still under way at its end."""


def _free_layer(layers: dict[_Key, int]) -> int:
    return next(layer for layer in itertools.count(1) if layer not in layers.values())


def period_of(
    grid: Grid, disease: DiseaseInputs, coverage: PatchCoverage, before: OngoingDoses, blocks: Blocks
) -> VaccinationPeriod:
    """A programme's doses in some calendar years, given those that were under way `before`."""
    programme, years = coverage.programme, coverage.years
    to_come = sorted((each for each in programme.rounds if each.time >= years.start), key=lambda each: each.time)
    rounds = tuple(each for each in to_come if each.time < years.stop)
    last_round = {each.phase_of: index for index, each in enumerate(to_come)}
    going_on: set[_Key] = {("routine", dose.name) for dose in programme.routine}
    going_on |= {("campaign", label) for label in (*last_round, *programme.unfinished) if label is not None}
    layers: dict[_Key, int] = {key: layer for key, layer in before.layers.items() if key in going_on}
    kept = tuple(layers.values())

    routine = []
    for dose in programme.routine:
        layer = layers.setdefault(("routine", dose.name), _free_layer(layers))
        catch_up = dose.catch_up and dose.name in before.in_use
        routine.append((layer, _REACH[dose.reach], _OUTPUT[dose.kind], int(catch_up)))

    response = programme.response if years else None
    held = [(each, entry, 0) for entry, each in enumerate(rounds)]
    entries = list(rounds)
    if response:
        # Responses are all alike, unless the spread changes from year to year.
        starts = years if programme.spread_targets else years[:1]
        entries += [replace(response.round, time=year) for year in starts]
        for each, month in _responses(response, grid, years):
            held.append((each, min(len(rounds) + int(each.time + layout.TINY) - years.start, len(entries) - 1), month))
    by_odds = bool(np.any(programme.vaccine.zero_dose_odds != 1))
    timing, rules = [], []
    for each, entry, month in sorted(held, key=lambda one: one[0].time):
        label = each.phase_of
        layer = layers.setdefault(("campaign", label), _free_layer(layers))
        closes = label is None or (last_round[label] == entry and label not in programme.unfinished)
        reach = layout.BY_ODDS if by_odds and each.reach == "independent" else _REACH[each.reach]
        timing.append((each.time, each.age_from, each.age_under, -1 if each.doses is None else each.doses))
        rules.append((layer, reach, int(closes), entry, month))
        if closes:
            del layers["campaign", label]

    schedule = Schedule(
        np.array(sorted(programme.vaccine.efficacy), dtype=float),
        np.array(routine, dtype=np.int64).reshape(-1, 4),
        np.array(timing, dtype=float).reshape(-1, 4),
        np.array(rules, dtype=np.int64).reshape(-1, 5),
        coverage.held_in(entries),
        # Only one response is pending at a time.
        max(math.ceil(12 * response.pause - 1e-6), math.floor(12 * response.delay + 1e-6) + 1) if response else 0,
    )
    depth = 1 + max((*layers.values(), *kept, *(rule[0] for rule in rules)), default=0)
    ends = years.stop - grid.first_year
    in_use = frozenset(dose.name for dose in programme.routine if dose.coverage[max(ends - 1, 0) : ends + 1].any())
    inputs = _inputs(grid, disease, coverage, entries, len(rounds), blocks)
    phases = tuple(each for each in (*before.phases, *rounds) if ("campaign", each.phase_of) in layers)
    return VaccinationPeriod(schedule, inputs, coverage, rounds, kept, depth, OngoingDoses(layers, in_use, phases))


def _responses(response: OutbreakResponse, grid: Grid, years: range) -> list[tuple[Round, int]]:
    """Every round that could be held in these years, with the month whose cases it would answer."""
    months = range(12 * years.start - math.ceil(12 * response.delay) - 1, 12 * years.stop)
    times = {month: (month + 1) / 12 + response.delay for month in months}
    return [
        (replace(response.round, time=max(time, years.start)), FIRST_MONTH + month - 12 * grid.first_year)
        for month, time in times.items()
        if years.start <= time + layout.TINY < years.stop
    ]


def _inputs(
    grid: Grid, disease: DiseaseInputs, coverage: PatchCoverage, entries: list[Round], planned: int, blocks: Blocks
) -> Inputs:
    programme, regions, draws = coverage.programme, len(grid.portions), blocks.draws
    efficacy = [value for _, value in sorted(programme.vaccine.efficacy.items())]
    dose_ages = [age for dose in programme.routine for age in (dose.age_from, dose.age_to)]
    routine = _stacked([coverage.routine(dose) for dose in programme.routine], 2, len(coverage.years), regions)
    numbers = [*coverage.rounds(entries[:planned]), *coverage.rounds(entries[planned:], response=True)]
    packed = blocks.pack(
        parameters=parameters(disease, programme, grid.ticks, blocks),
        efficacy=stack(efficacy, draws)[..., None],
        routine_ages=stack(dose_ages, draws).reshape(-1, 2, draws, 1),
        routine_coverage=routine,
        rounds=_stacked(numbers, regions, layout.ROUND_NUMBERS),
    )
    packed["parameters"][-1, layout.WEIGHT, (draws * blocks.groups - 1) % blocks.width + 1 :] = 0
    return Inputs(**packed)


def _stacked(parts: list[Floats], *shape: int) -> Floats:
    """[part, *shape, draw, group], with those last two axes no longer than any part needs."""
    draws, groups = map(max, zip((1, 1), *{part.shape[-2:] for part in parts}, (1, 1), strict=True))
    stacked = np.empty((len(parts), *shape, draws, groups))
    for place, part in enumerate(parts):
        stacked[place] = part
    return stacked

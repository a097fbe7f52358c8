"""From a programme's coverage to each patch's: what the record says, and who is truly reached."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from koplik.cohorts.access import (
    access_of,
    by_group,
    shares_of,
    shifted,
    spread_by_year,
    spread_out,
    within_regions,
)
from koplik.cohorts.blocks import stack
from koplik.cohorts.demography.population import AGES, Floats, Population
from koplik.cohorts.inputs import Drawn, Programme, Round, Routine
from koplik.cohorts.kernel import layout

NATIONWIDE = 0.8
"""A campaign that reaches less of its ages than this was held in part of the nation, with this coverage there."""


@dataclass(frozen=True)
class PatchCoverage:
    """A programme in some calendar years. Arrays end in [draw, group], and either axis may be 1 long."""

    population: Population
    programme: Programme
    years: range
    groups: int
    earlier: tuple[Round, ...] = ()
    """The phases already held of campaigns that go on, which may have been another programme's."""
    _counted: dict[Round, float] = field(default_factory=dict)

    @cached_property
    def _spread(self) -> Floats:
        """[year, draw] within each region."""
        return within_regions(spread_by_year(self.programme, self.programme.vaccine, self.years), self.population)

    @cached_property
    def _even(self) -> bool:
        """Whether a round reaches everyone alike, and as the record says."""
        vaccine, unequal = self.programme.vaccine, self.groups * len(self.population.regions) > 1
        return not (unequal or vaccine.stated or np.any(vaccine.coverage_shift) or np.any(vaccine.zero_dose_odds != 1))

    def regional(self, dose: Routine, factor: Drawn) -> Floats:
        """[year, region, draw]"""
        span = self.population.span(self.years)
        coverage = dose.coverage.reshape(len(dose.coverage), -1)[span]
        if dose.pattern is None:
            return coverage[:, None].repeat(len(self.population.regions), axis=1) * factor
        regional = spread_out(coverage, dose.pattern[span, None], self.population.regions.portions[:, 0])
        return np.asarray(np.moveaxis(regional, 2, 1) * factor)

    def grouped(self, regional: Floats) -> Floats:
        """[year, region, draw, group]"""
        if self.groups == 1:
            return regional[..., None]
        new = np.ones(len(regional), dtype=bool)  # most years ahead are like the one before
        new[1:] = (regional[1:] != regional[:-1]).any(axis=(1, 2)) | (self._spread[1:] != self._spread[:-1]).any(axis=1)
        return np.asarray(by_group(regional[new], self._spread[new, None], self.groups)[new.cumsum() - 1])

    def routine(self, dose: Routine) -> Floats:
        """[(true, on the record), year, region, draw, group]"""
        vaccine = self.programme.vaccine
        true = self.grouped(shifted(self.regional(dose, vaccine.coverage_factor), vaccine.coverage_shift))
        recorded = self.regional(dose, self.programme.vaccine.on_record.coverage_factor)[..., None]
        both = np.empty((2, *map(max, true.shape, recorded.shape)))
        both[0], both[1] = true, recorded
        return both

    def held_in(self, rounds: Sequence[Round]) -> Floats:
        """[round, region] 1 or 0."""
        held = np.ones((len(rounds), len(self.population.regions)))
        for place, each in enumerate(rounds):
            if each.regions is not None:
                held[place] = 0
                held[place, list(each.regions)] = 1
        return held

    def rounds(self, rounds: Sequence[Round], *, response: bool = False) -> list[Floats]:
        """For each, [region, number, draw, group] as `layout` has them."""
        keys = [self._likeness(each) or place for place, each in enumerate(rounds)]
        unlike = dict(zip(keys, rounds, strict=True))
        found = dict(zip(unlike, self._numbers([*unlike.values()], response=response), strict=True)) if rounds else {}
        return [found[key] for key in keys]

    def _likeness(self, each: Round) -> Hashable:
        """Repeats are alike, except that the regions' shares of its ages drift a little with the years."""
        if each.phase_of or each.doses is not None or isinstance(each.coverage, np.ndarray):
            return None
        when = each.time if len(self.population.regions) > 1 else int(each.time) * bool(self.programme.spread_targets)
        return when, each.age_from, each.age_under, each.coverage, each.regions, each.least_reached

    def _numbers(self, rounds: list[Round], *, response: bool) -> Floats:
        """[round, region, number, draw, group], from coverages that are [round, draw]."""
        vaccine, record, area = self.programme.vaccine, self.programme.vaccine.on_record, self._area(rounds)[:, :, None]
        counted = np.array([[each.doses is not None] for each in rounds])
        given = _by_round([each.coverage if each.doses is None else 1 / (each.least_reached or 1) for each in rounds])
        cap = np.where(counted, record.campaign_ceiling, 1.0)
        numbers = {
            layout.COVERAGE: area * _in_patches(given * record.coverage_factor),
            layout.CAP: _in_patches(cap),
            layout.AREA: area,
        }
        if not self._even:
            asked = _by_round([self._with_earlier_phases(each) for each in rounds])
            ceiling = np.where(counted, vaccine.campaign_ceiling, 1.0)
            top = np.clip(asked * record.coverage_factor, 1e-9, np.maximum(cap, 1e-9))
            true, knee = np.minimum(asked * vaccine.coverage_factor, ceiling), np.minimum(top, NATIONWIDE)
            means = np.array(np.broadcast_arrays(true * knee / top, true))
            reach = np.maximum(means, np.clip(ceiling, 1e-9, NATIONWIDE))
            where_held = self._where_held(rounds, area, shifted(reach, vaccine.coverage_shift), response=response)
            at_knee, at_top = where_held * _in_patches(means / reach)
            below, beyond = at_knee / _in_patches(knee), _in_patches(top - knee)
            numbers |= {
                layout.KNEE: area * _in_patches(knee),
                layout.BELOW: below,
                layout.ABOVE: np.where(beyond > 1e-6, (at_top - at_knee) / np.maximum(beyond, 1e-6), below),
                layout.REACH: where_held[1],
            }
        draws = max(values.shape[-2] for values in numbers.values())
        stacked = np.ones((*area.shape[:2], layout.ROUND_NUMBERS, draws, self.groups))
        for number, values in numbers.items():
            stacked[:, :, number] = values
        return stacked

    def _scores(self, spread: Floats) -> Floats:
        """[..., patch] access, for a [...] spread within regions."""
        within, access = spread[..., None, None], self.population.regions.access[:, None]
        return np.reshape(access * np.sqrt(1 + within**2) + within * access_of(self.groups), (*spread.shape, -1))

    def _weights(self, rounds: list[Round]) -> Floats:
        """[round, patch] shares of the people of its ages where it is held."""
        people = self._people(rounds)
        shares = (people / people.sum(axis=1, keepdims=True))[..., None] * shares_of(self.groups)
        return np.reshape(shares, (len(rounds), -1))

    def _people(self, rounds: list[Round]) -> Floats:
        """[round, region] of its ages on its day, nearly: the kernel counts them exactly."""
        population, ages = self.population, np.arange(AGES)
        time, age_from, age_under = np.array([(each.time, each.age_from, each.age_under) for each in rounds]).T
        at = np.clip(time - population.first_year - 0.5, 0, len(population.people) - 1)
        before, after = population.people[at.astype(int)], population.people[np.ceil(at).astype(int)]
        within = np.maximum(np.minimum(ages + 1, age_under[:, None]) - np.maximum(ages, age_from[:, None]), 1e-30)
        people = ((before + (after - before) * (at[:, None] % 1)) * within) @ population.regions.portions.T
        return np.asarray(people * self.held_in(rounds))

    def _area(self, rounds: list[Round]) -> Floats:
        """[round, region, group] the part of each patch in which a round is held."""
        area = self.held_in(rounds)[..., None].repeat(self.groups, axis=2)
        if aimed := {place: each for place, each in enumerate(rounds) if each.least_reached is not None}:
            spread = within_regions(np.mean(self.programme.vaccine.on_record.spread, keepdims=True), self.population)
            scores = self._scores(np.maximum(spread, 1e-6)).ravel()
            _, rank = np.unique(scores.round(12), return_inverse=True)  # patches that are alike are treated alike
            for (place, each), weights in zip(aimed.items(), self._weights([*aimed.values()]), strict=True):
                ranked = np.bincount(rank, weights)
                left = (each.least_reached or 0.0) - np.cumsum(ranked) + ranked
                area[place] *= np.clip(left / np.maximum(ranked, 1e-100), 0, 1)[rank].reshape(area.shape[1:])
        return area

    def _where_held(self, rounds: list[Round], area: Floats, reach: Floats, *, response: bool) -> Floats:
        """[case, round, region, draw, group] from the [case, round, draw] mean.

        A response in one group is even within it.
        """
        regions = len(self.population.regions)
        spread = self._spread[[int(each.time) - self.years.start for each in rounds]]
        if response:
            return _in_patches(reach) if regions == 1 else by_group(reach, spread, self.groups)[:, :, None]
        weights = (self._weights(rounds) * area.reshape(len(rounds), -1))[:, None]
        by_patch = spread_out(reach, self._scores(spread), weights / weights.sum(axis=2, keepdims=True))
        return by_patch.reshape(*by_patch.shape[:3], regions, self.groups).swapaxes(2, 3)

    def _with_earlier_phases(self, each: Round) -> Drawn:
        """The most coverage that the plan asks for in any of a round's cohorts and regions, by the end of its day.

        Those with less then lie between coverages that are worked out, and so keep their mean over the groups.
        """
        if each.phase_of is None:
            return self._asked(each)
        rounds = (*self.earlier, *(one for one in self.programme.rounds if one.time >= self.years.start))
        phases = [one for one in rounds if one.phase_of == each.phase_of and one.time <= each.time]
        phases = [one for one in phases if one.time - one.age_from >= each.time - each.age_under]
        born_from, born_to = np.array([(one.time - one.age_under, one.time - one.age_from) for one in phases]).T
        # The total rises only where the cohorts of some phase begin.
        births = np.clip(born_from, each.time - each.age_under, each.time - each.age_from - 2e-6)[:, None] + 1e-6
        offered = (born_from <= births) & (births < born_to)
        held = self.held_in(phases).T[self.held_in([each])[0] > 0]
        asked = np.array(np.broadcast_arrays(*map(self._asked, phases)))
        return np.asarray(((offered[:, None] * held) @ asked).max(axis=(0, 1)))

    def _asked(self, each: Round) -> Drawn:
        if each.doses is None:
            return each.coverage
        if each not in self._counted:  # every later phase asks again
            self._counted[each] = each.doses / self._people([each]).sum() / (each.least_reached or 1)
        return self._counted[each]


def _by_round(values: list[Drawn]) -> Floats:
    """[round, draw]"""
    return stack(values, max(getattr(value, "size", 1) for value in values))


def _in_patches(values: Floats) -> Floats:
    """[..., draw] to [..., region, draw, group]."""
    return values[..., None, :, None]

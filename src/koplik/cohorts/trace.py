"""What the engine reports."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from koplik.cohorts.blocks import Blocks
from koplik.cohorts.demography.population import Floats, Population
from koplik.cohorts.inputs import Round
from koplik.cohorts.kernel import layout
from koplik.cohorts.kernel.layout import Outputs
from koplik.cohorts.schedule import VaccinationPeriod


def _over_regions(shares: Floats, population: Population) -> Floats:
    """The mean of [..., region, band] shares, by the regions' parts of the band, which barely change with the years."""
    if not shares.size or len(population.regions) == 1:
        return shares[..., 0, :]
    in_band = np.add.reduceat(population.regions.portions * population.people[-1], population.band_ages, axis=1)
    return np.asarray((shares * (in_band / in_band.sum(axis=0))).sum(axis=-2))


@dataclass(frozen=True)
class _ByYear:
    def _joined(self, later: Self) -> dict[str, Any]:
        pairs = {each.name: (getattr(self, each.name), getattr(later, each.name)) for each in fields(self)}
        return {name: np.concatenate(pair, axis=1) for name, pair in pairs.items() if isinstance(pair[0], np.ndarray)}


@dataclass(frozen=True)
class PatchTrace(_ByYear):
    """Arrays are [draw, year, region, group] unless they say otherwise. Counts add up to the nation's."""

    cases: Floats
    """[draw, year, region, age, group]"""
    doses: Floats
    """On the record, which shares a region's doses among its groups by their people unless they are aimed."""
    doses_response: Floats
    susceptible: Floats
    susceptible_children: Floats
    """Under 5."""
    zero_dose_children: Floats
    mcv1: Floats
    """The coverage on the record, spread over the groups."""
    mcv1_true: Floats
    r_effective: Floats
    """[draw, year, region] were there no travel."""
    tick_cases: Floats
    """[draw, year, tick, region]. A tick is a month, divided by the simulation's refinement."""

    @classmethod
    def of(cls, out: Outputs, period: VaccinationPeriod, blocks: Blocks) -> "PatchTrace":
        coverage = period.coverage
        totals = np.moveaxis(blocks.by_group(out.totals, of_people=True), 3, 0)
        mcv1 = true = np.zeros_like(totals[0])
        if routine := coverage.programme.routine:
            mcv1 = mcv1 + np.moveaxis(coverage.grouped(coverage.regional(routine[0], 1.0)), 2, 0)
            true = blocks.by_group(period.inputs.routine_coverage[:, 0, 0])
        return cls(
            cases=blocks.by_group(out.cases, of_people=True),
            doses=totals[: layout.DOSES_RESPONSE + 1].sum(axis=0),
            doses_response=totals[layout.DOSES_RESPONSE],
            susceptible=totals[layout.SUSCEPTIBLE],
            susceptible_children=totals[layout.SUSCEPTIBLE_CHILDREN],
            zero_dose_children=totals[layout.ZERO_DOSE_CHILDREN],
            mcv1=mcv1,
            mcv1_true=true,
            r_effective=blocks.mean(
                out.regional_r if len(coverage.population.regions) > 1 else out.r_effective[:, :, None]
            ),
            tick_cases=blocks.mean(out.tick_cases),
        )


@dataclass(frozen=True)
class Trace(_ByYear):
    """Arrays are [draw, year] unless they say otherwise. Flows are over the calendar year, and stocks on 1 July."""

    years: range
    rounds: tuple[Round, ...]
    """Those that were planned."""
    cases: Floats
    """[draw, year, age] infections."""
    monthly_cases: Floats
    """[draw, year, month]"""
    doses_mcv1: Floats
    doses_mcv2: Floats
    doses_booster: Floats
    doses_campaign: Floats
    doses_response: Floats
    response_by_group: Floats
    """[draw, year, group] those doses."""
    r_effective: Floats
    susceptible: Floats
    zero_dose_children: Floats
    """Aged 1 to 4."""
    round_people: Floats
    """[draw, round] people within the round's ages, among whom it is held."""
    round_doses: Floats
    """[draw, round] doses given."""
    round_zero_dose: Floats
    round_susceptible: Floats
    """[draw, round] the people of each kind whom it truly reached."""

    # Kept only on request; otherwise they have no years.
    stocks: Floats
    """[draw, year, stock, age]; see `immunity`."""
    summed_stocks: Floats
    """[1, year, stock, age] over the draws, which is far less to keep."""
    infected: Floats
    """[draw, year, band]"""
    monthly_r: Floats
    """[draw, year, month] the effective reproduction number on the first of the month."""
    monthly_susceptible: Floats
    """[draw, year, month, band] susceptible shares on the first of the month."""
    monthly_susceptible_by_patch: Floats
    """[draw, year, month, region, band, group]"""
    by_patch: PatchTrace | None

    @classmethod
    def of(cls, out: Outputs, period: VaccinationPeriod, blocks: Blocks, *, patches: bool) -> "Trace":
        def national(values: Floats, axis: int) -> Floats:
            by_region = blocks.mean(values)
            return by_region.sum(axis=axis) if by_region.shape[axis] > 1 else by_region.squeeze(axis)

        population, years, rounds = period.coverage.population, period.coverage.years, period.rounds
        totals, by_tick = national(out.totals, 2), national(out.tick_cases, 3)
        by_round = blocks.mean(out.rounds[:, : len(rounds)])
        return cls(
            years=years,
            rounds=rounds,
            cases=national(out.cases, 2),
            monthly_cases=by_tick.reshape(blocks.draws, len(years), 12, by_tick.shape[2] // 12).sum(axis=3),
            doses_mcv1=totals[..., layout.DOSES_MCV1],
            doses_mcv2=totals[..., layout.DOSES_MCV2],
            doses_booster=totals[..., layout.DOSES_BOOSTER],
            doses_campaign=totals[..., layout.DOSES_CAMPAIGN],
            doses_response=totals[..., layout.DOSES_RESPONSE],
            response_by_group=blocks.by_group(out.totals[:, :, :, layout.DOSES_RESPONSE].sum(axis=2), of_people=True),
            r_effective=blocks.mean(out.r_effective),
            susceptible=totals[..., layout.SUSCEPTIBLE],
            zero_dose_children=totals[..., layout.ZERO_DOSE_CHILDREN],
            round_people=by_round[..., 0] * [each.least_reached or 1.0 for each in rounds],
            round_doses=by_round[..., 1],
            round_zero_dose=by_round[..., 2],
            round_susceptible=by_round[..., 3],
            stocks=blocks.mean(out.stocks),
            summed_stocks=out.summed_stocks.sum(axis=0, dtype=float, keepdims=True),
            infected=blocks.mean(out.infected),
            monthly_r=blocks.mean(out.monthly_r),
            monthly_susceptible=_over_regions(blocks.mean(out.monthly_susceptible), population),
            monthly_susceptible_by_patch=blocks.by_group(out.monthly_susceptible),
            by_patch=PatchTrace.of(out, period, blocks) if patches else None,
        )

    @property
    def doses(self) -> Floats:
        return self.doses_mcv1 + self.doses_mcv2 + self.doses_campaign + self.doses_booster + self.doses_response

    @property
    def susceptible_by_age(self) -> Floats:
        """[draw, year, age] people."""
        return self.stocks[:, :, layout.STOCK_SUSCEPTIBLE]

    @property
    def vaccine_immune_by_age(self) -> Floats:
        return self.stocks[:, :, layout.STOCK_VACCINE]

    def then(self, later: "Trace") -> "Trace":
        """This trace followed by the next years'."""
        mine, theirs = self.by_patch, later.by_patch
        return replace(
            self,
            years=range(self.years.start, later.years.stop),
            rounds=self.rounds + later.rounds,
            by_patch=PatchTrace(**mine._joined(theirs)) if mine and theirs else None,
            **self._joined(later),
        )

    def protection_summed(self, population: Population) -> dict[str, Floats]:
        """[year, age] people by what protects them, summed over the draws. Boosters count as `mcv2`."""
        people = len(self.cases) * population.people[population.span(self.years)]
        stock = np.moveaxis((self.stocks if self.stocks.size else self.summed_stocks).sum(axis=0), 1, 0)
        maternal, susceptible, vaccine = stock[[layout.STOCK_MATERNAL, layout.STOCK_SUSCEPTIBLE, layout.STOCK_VACCINE]]
        return {
            "maternal": maternal,
            "mcv1": stock[layout.STOCK_MCV1],
            "mcv2": np.maximum(vaccine - stock[layout.STOCK_MCV1] - stock[layout.STOCK_CAMPAIGN], 0.0),
            "campaigns": stock[layout.STOCK_CAMPAIGN],
            "infection": np.maximum(people - maternal - susceptible - vaccine, 0.0),
            "susceptible": susceptible,
        }

    def immunity(self, population: Population) -> dict[str, Floats]:
        """[draw, year, age] people by their state. All but `zero_dose` add up to the population."""
        people, susceptible = population.people[population.span(self.years)], self.susceptible_by_age
        maternal = self.stocks[:, :, layout.STOCK_MATERNAL]
        ever_infected = np.maximum(people - maternal - susceptible - self.vaccine_immune_by_age, 0.0)
        # The force of infection is the same across a band, so its infected have the ages of its susceptibles.
        in_band = np.add.reduceat(susceptible, population.band_ages, axis=2)
        widths = np.diff([*population.band_ages, susceptible.shape[2]])
        for_each = np.repeat(self.infected / np.maximum(in_band, 1e-100), widths, axis=2)
        infected = np.minimum(susceptible * for_each, ever_infected)
        return {
            "maternal": maternal,
            "susceptible": susceptible,
            "infected": infected,
            "immune_vaccine": self.vaccine_immune_by_age,
            "immune_infection": ever_infected - infected,
            "zero_dose": self.stocks[:, :, layout.STOCK_ZERO_DOSE],
        }

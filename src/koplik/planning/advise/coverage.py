"""The routine coverage that elimination needs."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from koplik.cohorts.access import shares_of
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import central
from koplik.cohorts.long_run.steady_state import LongRun
from koplik.errors import SolveError

_TOLERANCE = 5e-5  # in the reproduction number
_MOST_ROUNDS = 60
_SURFACE_STEPS = 11
_ALONG_MCV1 = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.75, 0.8, 0.84, 0.88, 0.91, 0.94, 0.96, 0.98, 0.99, 1])
_ALONG_MCV2 = np.array([0, 0.25, 0.5, 0.7, 0.85, 0.97, 1])


@dataclass(frozen=True)
class Frontier:
    """The pairs of lasting coverage at which the long-run disease-free reproduction number is 1."""

    mcv1: Floats
    mcv2: Floats
    """In order of `mcv1`. Both are empty if no coverage is enough, or if none is needed."""
    both_needed: float | None
    """The least coverage that is enough when both doses have it."""
    most: float
    """The coverage beyond which nobody more can be reached."""
    r_at_most: float
    """With both doses at `most`."""
    obstacles: dict[str, float]
    """If no coverage is enough: `r_at_most` with each obstacle alone removed, lowest first."""
    surface: Floats | None
    """If no coverage is enough: [MCV2, MCV1] the reproduction number at even steps from 0 to `most`."""

    def possible(self) -> "Frontier":
        """Without the pairs in which the second dose reaches more children than the first."""
        kept = self.mcv2 <= self.mcv1
        return replace(self, mcv1=self.mcv1[kept], mcv2=self.mcv2[kept])


@dataclass(frozen=True)
class Communities:
    """The access groups, from the least-reached up. Their coverage is what is truly given."""

    frontier: Frontier
    """For a community on its own, or a nation in which all are alike."""
    shares: Floats
    last: Floats
    """[dose, group] coverage in the strategy's last year."""
    spread_today: float
    spread_last: float
    half_gap_needed: float | None
    """The national coverage that both doses need with half the spread."""


@dataclass(frozen=True)
class CoverageThresholds:
    """A strategy's routine coverage against the frontier."""

    today: tuple[float, float]
    """MCV1 and MCV2 in the year before the decision."""
    last: tuple[float, float]
    """In the strategy's last year."""
    r_long_run: float
    """With the last year's coverage for ever, no campaigns, and nobody immune from infection."""
    mcv1_needed: float | None
    mcv2_needed: float | None
    """Each with the other dose as in the last year. None if no coverage is enough."""
    r_at_most_mcv1: float
    r_at_most_mcv2: float
    """With that dose alone as high as it can go."""
    frontier: Frontier
    communities: Communities | None = None
    """None where coverage is the same everywhere."""

    def possible(self) -> "CoverageThresholds":
        """With no second dose that reaches more children than the first."""
        needs = self.mcv1_needed, self.mcv2_needed, self.frontier.both_needed
        first, second, both = (math.inf if each is None else each for each in needs)
        mcv1, mcv2 = possible_needs(first, second, both, self.last)
        return replace(self, mcv1_needed=finite(mcv1), mcv2_needed=finite(mcv2), frontier=self.frontier.possible())


def possible_needs(mcv1: Any, mcv2: Any, both: Any, last: tuple[float, float]) -> tuple[Any, Any]:
    """A first dose that may fall below the second takes it down too, and a second cannot rise above the first."""
    return np.where(mcv1 < last[1], both, mcv1), np.where(mcv2 > last[0], np.inf, mcv2)


def most_coverage(run: LongRun) -> Floats:
    """[lane] in the plan's terms, that is, before `coverage_factor`."""
    reachable = np.full(run.lanes, 1 - run.vaccine.unreachable)
    return np.asarray(np.minimum(reachable / np.maximum(run.vaccine.coverage_factor, 1e-12), 1.0))


def needed(run: LongRun) -> tuple[Floats, Floats]:
    """[dose, lane] the least coverage that is enough, infinite if none is; and the reproduction number at the most."""
    both = run.taken(np.tile(np.arange(run.lanes), 2))
    raised = np.repeat(np.eye(2, dtype=bool), run.lanes, axis=1)
    last = np.stack([both.coverage("mcv1"), both.coverage("mcv2")])
    least, r_at_most = _least(both, last, raised)
    return least.reshape(2, -1), r_at_most.reshape(2, -1)


def both_needed(run: LongRun) -> Floats:
    """[lane] the least coverage that is enough when both doses have it, infinite if none is."""
    return _least(run, np.zeros((2, run.lanes)), np.ones((2, run.lanes), dtype=bool))[0]


def coverage_of(run: LongRun, today: tuple[float, float], frontier: Frontier) -> CoverageThresholds:
    least, r_at_most = (values[:, 0].tolist() for values in needed(run))
    return CoverageThresholds(
        today=today,
        last=(central(run.coverage("mcv1")), central(run.coverage("mcv2"))),
        r_long_run=central(run.reproduction_number()),
        mcv1_needed=finite(least[0]),
        mcv2_needed=finite(least[1]),
        r_at_most_mcv1=r_at_most[0],
        r_at_most_mcv2=r_at_most[1],
        frontier=frontier,
    )


def communities_of(run: LongRun, spread_today: float, known: Communities | None = None) -> Communities | None:
    """The thresholds are taken from `known`, if it is given."""
    if run.groups == 1:
        return None
    last = np.concatenate([run.true_coverage("mcv1"), run.true_coverage("mcv2")])
    if known:
        return replace(known, last=last)
    halved = both_needed(replace(run, vaccine=replace(run.vaccine, spread=run.vaccine.spread / 2)))
    frontier = frontier_of(replace(run.one_community(), single=True))
    return Communities(
        frontier, shares_of(run.groups), last, spread_today, central(run.vaccine.spread), finite(halved[0])
    )


def frontier_of(run: LongRun) -> Frontier:
    """The frontier is steep in one part and flat in another, so it is sought along each dose, and along both."""
    most, run = central(most_coverage(run)), replace(run, single=run.single or run.groups > 1)  # for its many lanes
    held = most * np.concatenate([_ALONG_MCV1, _ALONG_MCV2, [0]])
    counts = len(_ALONG_MCV1), len(_ALONG_MCV2), 1
    raised = np.repeat([[False, True, True], [True, False, True]], counts, axis=1)
    least, r_at_most = _least(run.taken(np.zeros(len(held), dtype=np.int64)), np.stack([held, held]), raised)
    points = np.where(raised, least, held)[:, np.isfinite(least) & (least > 0)]
    mcv1, mcv2 = points[:, np.lexsort((-points[1], points[0]))]
    frontier = Frontier(mcv1, mcv2, finite(least[-1]), most, float(r_at_most[-1]), {}, None)
    if np.isfinite(least).any():
        return frontier
    first, second = np.meshgrid(*[np.linspace(0, most, _SURFACE_STEPS)] * 2)
    everywhere = run.taken(np.zeros(first.size, dtype=np.int64)).covering(mcv1=first.ravel(), mcv2=second.ravel())
    return replace(
        frontier,
        obstacles=_obstacles(run.covering(mcv1=1.0, mcv2=1.0), frontier.r_at_most),
        surface=everywhere.reproduction_number().reshape(first.shape),
    )


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _least(run: LongRun, held: Floats, raised: np.ndarray) -> tuple[Floats, Floats]:
    """[lane] the least coverage of the doses `raised` [dose, lane] that is enough, with the others as `held`."""

    def excess(lanes: np.ndarray, coverage: Floats) -> Floats:
        mcv1, mcv2 = np.where(raised[:, lanes], coverage, held[:, lanes])
        return run.taken(lanes).covering(mcv1=mcv1, mcv2=mcv2).reproduction_number() - 1

    # Where the two doses' coverage is equal, second doses start to go to other children. The number has a corner
    # there, and with a weak repeat dose it may even turn, so each side is searched by itself.
    every, most = np.arange(run.lanes), most_coverage(run)
    corner = np.minimum(np.where(raised[0], held[1], held[0]), most)
    knots = np.stack([np.zeros(run.lanes), corner, most])
    values = excess(np.tile(every, 3), knots.ravel()).reshape(3, -1)
    first = np.argmax(values < 0, axis=0)
    least = np.where((values < 0).any(axis=0), 0.0, np.inf)

    lanes = every[first > 0]
    a, fa = knots[first[lanes] - 1, lanes], values[first[lanes] - 1, lanes]
    b, fb = knots[first[lanes], lanes], values[first[lanes], lanes]
    for _ in range(_MOST_ROUNDS):  # false position, with Anderson and Björck's weights; SciPy takes too long to import
        if not len(lanes):
            return least, values[2] + 1
        least[lanes] = x = b - fb * (b - a) / (fb - fa)
        fx = excess(lanes, x)
        crossed, weight = (fx < 0) != (fb < 0), 1 - fx / fb
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa * np.where(weight > 0, weight, 0.5))
        lanes, a, fa, b, fb = (
            each[np.abs(fx) > _TOLERANCE * (10 if run.single else 1)] for each in (lanes, a, fa, x, fx)
        )
    raise SolveError("The search for the coverage that elimination needs did not settle. This is a bug.")


def _obstacles(run: LongRun, r_at_most: float) -> dict[str, float]:
    vaccine = run.vaccine
    at_birth = (replace(dose, age_from=0.0, age_to=0.0) if dose.kind != "booster" else dose for dose in run.routine)
    first_age = next((central(dose.age_from) + central(dose.age_to)) / 2 for dose in run.routine)
    same_efficacy = replace(vaccine, efficacy={0.0: efficacy_at(run, first_age)})
    removed = {
        "unreachable": replace(run, vaccine=replace(vaccine, unreachable=0.0)),
        "coverage_factor": replace(run, vaccine=replace(vaccine, coverage_factor=1.0)),
        "waning": replace(run, vaccine=replace(vaccine, waning=0.0, waning_two_doses=0.0)),
        "efficacy": replace(run, vaccine=replace(vaccine, efficacy={0.0: 1.0}, repeat_efficacy=1.0)),
        "dose_ages": replace(run, vaccine=same_efficacy, routine=tuple(at_birth)),
    }
    numbers = {name: central(each.reproduction_number()) for name, each in removed.items()}
    return {name: r for name, r in sorted(numbers.items(), key=lambda item: item[1]) if r < r_at_most - 0.005}


def efficacy_at(run: LongRun, age: float) -> float:
    """Of a first dose, in the central run."""
    ages = sorted(run.vaccine.efficacy)
    return float(np.interp(age, ages, [central(run.vaccine.efficacy[each]) for each in ages]))

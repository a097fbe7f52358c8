"""Where history hands over to a strategy, and the last year to the follow-up."""

from pathlib import Path

import numpy as np
import pytest
from cohorts.helpers import BIRTH_RATE, SIZE, annual, campaign, community, shares, without_measles
from pytest import approx
from reference.cases import both, gaps

import koplik
from koplik.planning.economics.appraisal import Appraiser
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.follow_up import WEIGHTS
from koplik.planning.engine.projection import Projection

PLANS = Path(__file__).parent / "handovers"
TOTALS = ["cases", "doses", "cases_after", "dalys_after"]


def plan_in(name):
    return koplik.load_plan(PLANS / f"{name}.toml")


def totals(result, strategy):
    return result.summary[TOTALS].iloc[strategy].to_numpy(dtype=float)


def test_a_new_second_dose_is_the_same_as_a_booster():
    result = koplik.run(plan_in("new-second-dose"))
    assert totals(result, 1) == approx(totals(result, 2), rel=1e-9)
    assert result.summary.cases[1] == approx(1.90e6, rel=0.01)


@pytest.mark.parametrize("age", ["5 years", "4-6 years"])
def test_a_raised_age_reaches_just_those_whom_history_had_no_dose_for(age):
    history = {"mcv2": {1998: 0.6}}
    strategy = [{"name": "later", "mcv2_age": age}]
    result = without_measles(first=1990, decision=2000, last=2012, history=history, strategy=strategy)
    assert shares(result, "zero_dose").loc[2012, 8:15].to_numpy() == approx(0.4, abs=1e-6)


def test_a_strategy_s_boosting_counts_the_exposure_of_history_s_last_weeks():
    def cases(boosting):
        tables = {"vaccine": {"waning": 0.05, "boosting": boosting}, "disease": {"waning": 0.02}}
        plan = community(2010, 2021, 2020, history={"mcv1": 0.6}, strategy=[{"name": "a", "boosting": 100}], **tables)
        return koplik.run(plan).summary.cases[0]

    assert cases(0) == approx(cases(1e-12), rel=1e-8)


def test_a_rise_starts_from_a_single_share():
    result = koplik.run(plan_in("rise-from-zero"))
    coverage = 0.6 * annual(result, 1).doses_mcv2 / annual(result, 0).doses_mcv2
    assert coverage.to_numpy() == approx(np.interp(coverage.index, [2026, 2035], [0.6, 0.8]))


def test_a_file_gives_no_doses_before_it_opens():
    doses = annual(koplik.run(plan_in("late-series"))).doses_mcv2
    assert doses.loc[:2012].sum() == 0 < doses[2013]


@pytest.mark.parametrize(
    "rows, expected",
    [
        ("2004,20%\n2006,40%", [0.6, 0.7, 0.8, 0.8, 0.2, 0.3, 0.4]),
        ("1996,10%\n2006,60%", [0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6]),
    ],
)
def test_a_file_is_a_series_and_history_holds_until_it_opens(tmp_path, rows, expected):
    (file := tmp_path / "mcv1.csv").write_text(f"year,mcv1\n{rows}\n")
    history = {"mcv1": {1998: 0.4, 2002: 0.8}}
    result = without_measles(last=2006, history=history, strategy=[{"name": "file", "mcv1": file}])
    children = SIZE * BIRTH_RATE * np.exp(-BIRTH_RATE * 0.75)
    assert annual(result).doses_mcv1.to_numpy() / children == approx(expected, rel=2e-3)


def test_the_same_doses_leave_the_same_for_later():
    result = koplik.run(plan_in("free-catch-up"))
    assert totals(result, 1) == approx(totals(result, 2), rel=1e-9)


def test_putting_the_second_dose_off_is_not_the_best_value():
    result = koplik.optimize(plan_in("free-catch-up-search"))
    assert set(result.winners.strategy) == {"Status quo"}


def test_first_doses_that_are_put_off_past_the_end_are_paid_for():
    costs = {"discount_rate": 0, "treatment": 0}
    strategy = [{"name": "same"}, {"name": "later", "mcv1_age": "12 months"}]
    summary = without_measles(
        last=2005, birth_rate=1e-4, history={"mcv1": {1990: 0.8}}, strategy=strategy, costs=costs
    ).summary
    assert summary.cost[1] == approx(summary.cost[0] * 5.75 / 6, rel=1e-4)
    assert summary.cost[1] + summary.cost_after_discounted[1] == approx(summary.cost[0], rel=1e-4)


def test_a_phase_after_the_last_year_keeps_its_link():
    plan = plan_in("phase-past-last")
    longer = annual(koplik.run(plan.changed({"years.last": 2045}))).cases.loc[2031:]
    assert koplik.run(plan).summary.cases_after[0] == approx(longer @ WEIGHTS, rel=1e-9)


def test_the_slow_solver_agrees():
    strategy = [{"name": "later", "mcv1": {1958: 0.7}, "mcv1_age": "6 months", "mcv2_age": "3 years"}]
    tables = {"history": {"mcv1": 0.4, "mcv2": {1953: 0.3}}, "strategy": strategy}
    plan = koplik.Plan(format=1, population={"country": "Kenya"}, years={"first": 1954, "last": 1957}, **tables)
    fast, slow = both(plan, steps_a_year=144)
    assert gaps(fast, slow).max() < 0.01


# Properties, on seeded programmes.

SEEDS = range(12)
DECISION = 2010
SECOND_AGES = [
    "13 months",
    "15 months",
    "18-23 months",
    "5 years",
    "4-6 years",
    "12 years",
    "15.5 years",
    "14-17 years",
]


class Programmes:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def share(self):
        return round(self.random.uniform(0.1, 0.8), 2)

    def table(self, start, stop):
        years = self.random.choice(range(start, stop), 3, replace=False)
        return {int(year): self.pick(0, self.share(), self.share()) for year in years}

    def campaigns(self, start):
        label, every = self.pick(None, "x", "x"), self.pick(None, "2 years", "3 years")
        dates = [f"{start + self.pick(0, 1, 2)}-11-10", f"{start + self.pick(3, 4, 6)}-02-01"][: self.pick(1, 2, 2)]
        more = {key: value for key, value in {"phase_of": label, "every": every}.items() if value}
        return [campaign(date, "1-9 years", self.share() / 2, **more) for date in dates]

    def history(self):
        booster = {"age": "7-8 years", "coverage": self.table(2000, 2014)}
        return {
            "mcv1": self.pick(self.share(), self.table(1995, 2014)),
            "mcv2": self.pick(self.share(), self.table(2000, 2014)),
            "boosters": self.pick([], [booster]),
            "campaigns": self.campaigns(self.pick(2005, 2008, 2009)),
        }

    def strategy(self):
        keys = {
            "mcv1": self.pick(self.share(), self.table(DECISION, 2020)),
            "mcv2": self.pick(self.share(), self.table(DECISION, 2020)),
            "mcv1_age": self.pick("6 months", "12 months", "9-11 months"),
            "mcv2_age": self.pick(*SECOND_AGES),
            "campaigns": self.campaigns(self.pick(DECISION, DECISION + 2)),
        }
        return {key: value for key, value in keys.items() if self.pick(True, True, False)}


def run(history, *strategies, first=2005, decision=DECISION, last=2013, **tables):
    named = [{"name": str(place), **each} for place, each in enumerate(strategies)]
    return koplik.run(community(first, last, decision, history=history, strategy=named, **tables))


def yearly(result, strategy=0):
    return annual(result, strategy)[["cases", "doses_mcv1", "doses_mcv2", "doses_booster", "doses_campaign"]]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_later_last_year_changes_no_earlier_number(seed):
    drawn = Programmes(seed)
    history, strategies = drawn.history(), (drawn.strategy(), drawn.strategy())
    short, long = (run(history, *strategies, last=last) for last in (2013, 2028))
    for place in (0, 1):
        assert yearly(short, place).to_numpy() == approx(yearly(long, place).loc[:2013].to_numpy(), rel=1e-9)
    assert short.summary.cases_after[0] == approx(yearly(long).cases.loc[2014:] @ WEIGHTS, rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_going_on_as_before_does_not_depend_on_the_year_of_the_decision(seed):
    drawn = Programmes(seed)
    history, vaccine = drawn.history(), {"mcv2_age": drawn.pick(*SECOND_AGES)}
    early, late = (run(history, {}, decision=year, vaccine=vaccine) for year in (drawn.pick(2005, 2008), DECISION))
    assert yearly(early).to_numpy() == approx(yearly(late).to_numpy(), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_second_dose_that_history_lacks_is_a_booster(seed):
    drawn = Programmes(seed)
    history = drawn.history() | {"mcv2": drawn.pick(0, {2000: 0}), "boosters": []}
    age, coverage = drawn.pick(*SECOND_AGES), drawn.pick(drawn.share(), drawn.table(DECISION, 2016))
    booster = {"age": age, "coverage": coverage, "reach": "vaccinated-first"}
    ways = {"mcv2": coverage, "mcv2_age": age}, {"boosters": [booster]}
    result = run(history, {}, *ways, vaccine={"mcv2_age": drawn.pick(*SECOND_AGES)})
    assert totals(result, 1) == approx(totals(result, 2), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_more_coverage_never_gives_fewer_doses(seed):
    drawn = Programmes(seed)
    history, strategy, first = drawn.history(), drawn.strategy(), drawn.pick(2005, DECISION)
    dose, held, year = drawn.pick("mcv1", "mcv2"), drawn.share(), drawn.pick(2011, 2016)
    ways = (strategy | {dose: coverage} for coverage in (held, {year: held + 0.1}, held + 0.1))
    result = run(history | {dose: held}, *ways, first=first)
    doses = [yearly(result, place)[f"doses_{dose}"].to_numpy() for place in range(3)]
    assert (np.diff(doses, axis=0) > -1e-6).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_age_of_a_dose_that_is_not_given_changes_nothing_afterwards(seed):
    drawn = Programmes(seed)
    history, comparator = drawn.history(), {"mcv2": drawn.share(), "mcv2_age": drawn.pick(*SECOND_AGES)}
    stopped = ({"mcv2": 0, "mcv2_age": age} for age in drawn.random.choice(SECOND_AGES, 2, replace=False).tolist())
    result = run(history, comparator, *stopped)
    assert totals(result, 1) == approx(totals(result, 2), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_strategy_gets_more_doses_for_nothing_than_the_comparator(seed):
    drawn = Programmes(seed)
    history = drawn.history() | {"mcv1": drawn.share(), "mcv2": drawn.share(), "campaigns": []}
    strategy = [{"name": "same"}, {"name": "other", **drawn.strategy(), "campaigns": []}]
    plan = community(2005, 2013, DECISION, history=history, strategy=strategy)
    appraiser = Appraiser(Projection.of(plan, Draws()))
    follow_up, free = appraiser.follow_up, []
    for each in plan.strategy:
        programme = appraiser(each).programme
        end = appraiser.projection.decision.advance(programme, 2014)[0]
        later, paid = follow_up.following(end), follow_up.catch_up(end, programme)
        free.append((later.doses_mcv1 + later.doses_mcv2).sum() - (paid.doses_mcv1.sum() if paid else 0))
    assert free[1] <= free[0] * (1 + 1e-9)

from dataclasses import replace

import numpy as np
import pytest
from cohorts import wild
from cohorts.helpers import campaign, community
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from reference.cases import CASES, plan_named

import koplik
from koplik.plan.files.setting import population_of
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection

patient = settings(suppress_health_check=list(HealthCheck))


@settings(patient, max_examples=40)
@given(wild.plans())
def test_nothing_is_negative_or_lost_under_any_plan(plan):
    wild.check(koplik.run(plan))


@settings(patient, max_examples=10)
@given(wild.unequal_plans())
def test_groups_and_regions_add_up_under_any_plan(plan):
    result = koplik.run(plan)
    wild.check(result)
    wild.check_patches(result)


def whole_run(plan, draws=None, **options):
    """The second strategy from the decision on, where `options` are those of the simulation."""
    projection = Projection.of(plan, draws or Draws(), until=population_of(plan).first_year)
    decision = replace(projection.start, **options).skip(projection.programme(), plan.years.decision)
    programme = projection.programme(plan.strategy[1])
    return decision.advance(programme, plan.years.last + 1, stocks=True)[1], projection.population


@settings(patient, max_examples=12)
@given(wild.unequal_plans())
def test_single_precision_keeps_everyone_and_gives_the_same_planned_doses(plan):
    """Cases are left out: under wild inputs, rounding alone can move an epidemic, and the response to it."""
    (single, population), (double, _) = whole_run(plan, single=True), whole_run(plan)
    people = population.people[population.span(single.years)]
    for values in (single.cases, single.stocks, single.doses_response, single.r_effective):
        assert (values >= 0).all()
    states = single.immunity(population)
    assert (sum(states[name] for name in wild.STATES) <= people * (1 + 1e-4)).all()
    for name in ("doses_mcv1", "doses_mcv2", "doses_booster", "doses_campaign"):
        np.testing.assert_allclose(getattr(single, name), getattr(double, name), rtol=1e-4, atol=1e-5 * people.max())


@pytest.mark.parametrize("name", CASES)
def test_a_draw_is_the_same_alone_as_beside_spare_lanes(name):
    plan = plan_named(name)
    projection = Projection.of(plan, Draws())
    alone, beside = (
        replace(projection.start, alone=each).advance(projection.programme(), plan.years.last, stocks=True)[1]
        for each in (True, False)
    )
    for key in ("cases", "doses", "stocks", "r_effective"):
        np.testing.assert_allclose(getattr(alone, key), getattr(beside, key), rtol=1e-6, atol=1e-6)


@settings(patient, max_examples=10)
@given(wild.unequal_plans())
def test_years_without_measles_end_alike_whether_or_not_they_are_recorded(plan):
    """Unrecorded, they count only the mothers."""
    projection = Projection.of(plan, Draws(), until=population_of(plan).first_year)
    start = replace(projection.start, disease=replace(projection.start.disease, importations=0.0), endemic=False)
    programme, year = projection.programme(), plan.years.decision
    skipped, recorded = start.skip(programme, year), start.advance(programme, year)[0]
    one, other = (each.advance(programme, year + 1, stocks=True)[1].stocks for each in (skipped, recorded))
    np.testing.assert_allclose(one, other, rtol=1e-9, atol=1e-12 * one.max())


@settings(patient, max_examples=4)
@given(wild.unequal_plans(), st.booleans())
def test_threads_change_nothing_in_groups(plan, single):
    draws = Draws(range(5), 5, seed=1)
    one, three = (whole_run(plan, draws, threads=threads, single=single)[0] for threads in (1, 3))
    for name in ("cases", "doses", "stocks", "r_effective"):
        np.testing.assert_array_equal(getattr(one, name), getattr(three, name))


@settings(patient, max_examples=10)
@given(wild.unequal_plans())
def test_a_later_last_year_changes_no_earlier_number(plan):
    short, longer = (whole_run(each)[0] for each in (plan, plan.changed({"years.last": plan.years.last + 3})))
    for name in ("cases", "doses", "stocks", "r_effective"):
        np.testing.assert_allclose(getattr(short, name), getattr(longer, name)[:, : len(short.years)], rtol=1e-9)


@settings(patient, max_examples=10)
@given(wild.unequal_plans(), wild.share, wild.share)
def test_more_coverage_never_gives_fewer_doses(plan, one, other):
    def doses(coverage):
        aimed = f"strategy.1.campaigns.{len(plan.strategy[1].campaigns) - 1}.coverage"
        trace = whole_run(plan.changed(dict.fromkeys(("strategy.1.mcv1", "strategy.1.mcv2", aimed), coverage)))[0]
        return np.array([trace.doses_mcv1.sum(), trace.doses_mcv2.sum(), trace.doses_campaign.sum()])

    assert (doses(min(one, other)) <= doses(max(one, other)) * (1 + 1e-9)).all()


@pytest.mark.parametrize(
    "disease",
    [
        {"r0": 100, "latent": "6 hours", "infectious": "1 day", "seasonality": 1, "importations": 0},
        {"r0": 100, "latent": "0 days", "infectious": "1 day", "waning": 2, "importations": 100_000},
        {"r0": 100, "latent": "60 days", "infectious": "60 days", "waning": 2, "maternal": "2 years"},
        {"r0": 1, "importations": 0},
        {"r0": 1e-300, "maternal": "1 hour"},
    ],
    ids=["fastest", "no latent stage", "slowest", "on the threshold", "harmless"],
)
@pytest.mark.parametrize("population", [{"country": "Niger"}, {"size": 1, "birth_rate": 0.2}], ids=["Niger", "one"])
def test_the_extremes(disease, population):
    history = {"mcv1": 1, "mcv2": 1, "campaigns": [campaign("1951-03-03", "0+ years", 1)] * 2}
    vaccine = {"efficacy": 1, "repeat_efficacy": 1, "waning": 2, "waning_two_doses": 0}
    plan = community(1950, 1956, population=population, disease=disease, vaccine=vaccine, history=history)
    wild.check(koplik.run(plan))


@settings(patient, max_examples=15)
@given(wild.plans())
def test_the_cohorts_are_handed_every_infection_of_the_fast_clock(plan):
    projection = Projection.of(plan, Draws())
    trace = projection.history.then(projection.under(plan.strategy[1]))
    noise = 1e-12 * projection.population.people.sum(axis=1).max()
    np.testing.assert_allclose(trace.cases.sum(axis=2), trace.monthly_cases.sum(axis=2), rtol=1e-6, atol=noise)


@settings(patient, max_examples=15)
@given(wild.plans())
def test_a_silent_strategy_is_history_wherever_the_decision_falls(plan):
    plan = plan.changed({"strategy": None, "uncertainty.draws": 0})
    one, other = (koplik.run(plan.changed({"years.decision": year})) for year in (plan.years.first, plan.years.last))
    assert_frame_equal(one.by_age, other.by_age, check_exact=True)


@settings(patient, max_examples=15)
@given(
    country=st.sampled_from(["Niger", "India", "Japan", "Germany", "South Korea"]),
    r0=st.floats(5, 30),
    seasonality=st.floats(0, 0.3),
    last=st.integers(2005, 2100),
)
def test_without_vaccination_there_is_no_elimination_year(country, r0, seasonality, last):
    plan = community(last=last, population={"country": country}, disease={"r0": r0, "seasonality": seasonality})
    assert koplik.run(plan).summary.elimination_year.isna().all()

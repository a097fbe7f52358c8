"""Access groups against closed forms, and against many more groups."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from cohorts.helpers import BIRTH_RATE, NO_MEASLES, SIZE, STEADY, annual, campaign, community, shares
from pytest import approx
from scipy.optimize import brentq
from scipy.special import ndtr

import koplik
from koplik.cohorts.access import GROUP_SHARES, by_group, mean_access, spread_out
from koplik.cohorts.demography.regions import Regions
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection

AT_BIRTH = {"mcv1_age": "0 days", "efficacy": 1}
KENYA = {"country": "Kenya"}
HISTORY = {
    "mcv1": {1980: 0.2, 2000: 0.8},
    "mcv2": {2005: 0.5},
    "campaigns": [
        campaign("2002-06-01", "9 months-14 years", doses=6_000_000, phase_of="a"),
        campaign("2002-11-09", "9 months-14 years", doses=9_000_000, phase_of="a"),
        campaign("2006-03-01", "9-59 months", 0.85, every="4 years"),
    ],
}


def group_coverage(coverage, spread):
    """By a second method: integrate each group's access, and bracket the level."""
    normal = NormalDist()
    points = np.array([normal.inv_cdf(p) for p in (np.arange(20_000) + 0.5) / 20_000])
    access = [part.mean() for part in np.split(points, [800, 3600, 10_000])]

    def groups(level):
        return np.array([normal.cdf(level + spread * z) for z in access])

    return groups(brentq(lambda level: groups(level) @ GROUP_SHARES - coverage, -9, 9))


def last_groups(result):
    return result.by_group.tail(4).set_index("group")


def test_the_groups_have_the_national_coverage_between_them():
    assert by_group(np.array(0.85), 0.6) == approx([0.46, 0.66, 0.82, 0.95], abs=0.006)
    random = np.random.default_rng(1)
    for coverage, spread in zip(random.random(10), 2 * random.random(10), strict=True):
        assert by_group(np.array(coverage), spread) == approx(group_coverage(coverage, spread), abs=5e-4)
    coverage = np.concatenate([[0, 1e-9, 1 - 1e-9, 1], random.random(200)])
    scores, weights = random.normal(0, 3, (204, 7)), random.dirichlet(np.ones(7))
    assert spread_out(coverage, scores, weights) @ weights == approx(coverage, abs=1e-9)


def test_every_patch_is_moved_by_the_same_probit():
    random = np.random.default_rng(2)
    for coverage in (1e-9, 1e-4, 0.3, 0.5, 0.97, 1 - 1e-7):
        scores, weights = random.normal(0, 1.5, 9), np.append(random.dirichlet(np.ones(8)), 0)
        level = brentq(lambda a, s, w, c: ndtr(a + s) @ w - c, -20, 20, (scores, weights, coverage), xtol=1e-13)
        assert spread_out(np.array(coverage), scores, weights) == approx(ndtr(level + scores), rel=1e-6, abs=1e-9)


def test_with_no_spread_the_groups_are_the_evenly_mixed_nation():
    even = community(1990, 2020, population=KENYA, history=HISTORY)
    grouped = koplik.run(even.changed({"access.spread": 1e-12}))
    pd.testing.assert_frame_equal(grouped.annual, koplik.run(even).annual, rtol=1e-6)
    assert last_groups(grouped).cases.to_numpy() == approx(GROUP_SHARES * grouped.annual.cases.iloc[-1])


def test_with_full_mixing_routine_doses_act_as_in_an_even_nation():
    even = community(1990, 2020, population=KENYA, history={"mcv1": HISTORY["mcv1"]}, disease={"maternal": "0 days"})
    mixed, even = koplik.run(even.changed({"access": {"spread": 0.8, "mixing": 1}})).annual, koplik.run(even).annual
    for column in ("cases", "r_effective", "susceptible"):
        assert mixed[column].to_numpy() == approx(even[column].to_numpy(), rel=0.002)


def test_with_no_mixing_each_group_reaches_its_own_endemic_balance():
    disease = STEADY | {"r0": 8, "importations": 5}
    access = {"spread": 0.6, "mixing": 0}
    plan = community(1900, 2500, disease=disease, vaccine=AT_BIRTH, history={"mcv1": 0.8}, access=access)
    groups, coverage = last_groups(koplik.run(plan)), group_coverage(0.8, 0.6)
    expected = BIRTH_RATE * np.maximum(1 - coverage - 1 / 8, 0)
    assert (groups.cases / groups.population).to_numpy() == approx(expected, rel=0.01, abs=1e-4)
    assert groups.mcv1.to_numpy() == approx(coverage, abs=1e-3)


@pytest.mark.parametrize("mixing", [0, 0.05, 0.4, 1])
def test_the_reproduction_number_is_the_leading_eigenvalue_of_the_whole(mixing):
    access = {"spread": 0.6, "mixing": mixing}
    plan = community(1900, 2300, disease=NO_MEASLES, vaccine=AT_BIRTH, history={"mcv1": {1910: 0.85}}, access=access)
    years = annual(koplik.run(plan))
    contacts = (1 - mixing) * np.eye(4) + mixing * GROUP_SHARES
    expected = np.linalg.eigvals((1 - group_coverage(0.85, 0.6))[:, None] * contacts).real.max()
    assert years.r_effective[1905] == approx(0.001, rel=1e-6)
    assert years.r_effective[2300] == approx(0.001 * expected, rel=0.005)


def test_four_groups_give_nearly_the_cases_of_32():
    """The 32 are regions whose people travel as the groups mix."""
    plan = community(2000, 2040, population=KENYA, history=HISTORY, access={"spread": 0.6})
    four = Projection.of(plan, Draws())
    programme, sizes = four.programme(four.plan.strategy[0]), np.repeat(GROUP_SHARES / 8, 8)
    access = 0.6 * mean_access(sizes)
    regions = Regions(np.repeat(sizes[:, None], 101, axis=1), access, np.zeros((32, 32)), np.full(32, 0.05))
    many = replace(four.start, population=replace(four.population, regions=regions), groups=1)
    pattern = np.tile(access, (len(four.population.people), 1))
    by_region = replace(programme, routine=tuple(replace(dose, pattern=pattern) for dose in programme.routine))
    cases = many.skip(by_region, 2000).advance(by_region, 2041)[1].cases.sum()
    assert four.under(plan.strategy[0]).cases.sum() == approx(cases, rel=0.1)
    assert koplik.run(plan.changed({"access.spread": 0})).summary.cases[0] < 0.6 * cases


def zero_dose_after(*campaigns, **tables):
    """[group] the share of those aged 1 to 4 who have had no dose, just after campaigns on 1 July."""
    tables = {"history": {"campaigns": list(campaigns)} | tables.pop("history", {})} | tables
    result = koplik.run(community(1990, 2000, disease=NO_MEASLES, **tables))
    if result.by_group is None:
        return shares(result, "zero_dose").loc[2000, 3]
    children = result.by_age.query("year == 2000 and 1 <= age < 5").population.sum()
    return last_groups(result).zero_dose_children.to_numpy() / (GROUP_SHARES * children)


@pytest.mark.parametrize(("coverage", "area", "reach"), [(0.9, 1, 0.9), (0.8, 1, 0.8), (0.2, 0.25, 0.8)])
def test_a_campaign_in_part_of_the_nation_has_its_usual_reach_there(coverage, area, reach):
    left = zero_dose_after(campaign("2000-07-01", "0-9 years", coverage), access={"spread": 0.6})
    assert left == approx(1 - area * group_coverage(reach, 0.6), abs=1e-3)


def test_phases_reach_those_whom_one_round_would():
    tables = {"access": {"spread": 0.6}, "vaccine": {"zero_dose_odds": 0.3}}
    phases = [campaign("2000-07-01", "0-9 years", share, phase_of="a") for share in (0.5, 0.2, 0.2)]
    whole = zero_dose_after(campaign("2000-07-01", "0-9 years", 0.9), history={"mcv1": 0.6}, **tables)
    assert zero_dose_after(*phases, history={"mcv1": 0.6}, **tables) == approx(whole, abs=0.01)


@pytest.mark.parametrize("odds", [0.05, 0.3, 3])
def test_the_zero_dose_have_the_stated_odds_of_a_campaign_dose(odds):
    round_ = campaign("2000-07-01", "0-9 years", 0.85)
    zero = 1 - zero_dose_after(round_, history={"mcv1": 0.6}, vaccine={"zero_dose_odds": odds}) / 0.4
    dosed = (0.85 - 0.4 * zero) / 0.6
    assert (zero / (1 - zero)) / (dosed / (1 - dosed)) == approx(odds, rel=1e-6)


def test_an_aimed_campaign_stays_among_the_least_reached():
    left = zero_dose_after(campaign("2000-07-01", "0-9 years", 0.9, least_reached=0.34), access={"spread": 0.6})
    assert (1 - left) @ GROUP_SHARES == approx(0.9 * 0.34)
    assert left[3] == approx(1)
    assert 0.5 < left[2] < 0.55
    assert left[1] < left[0] < 0.3


@pytest.mark.parametrize("reach", ["independent", "zero-dose-first", "vaccinated-first"])
def test_an_aimed_campaign_finds_only_the_children_who_live_where_it_is_held(reach):
    """It is held among half of the second group, where it finds everyone."""
    aimed = campaign("2000-07-01", "0-9 years", 1, least_reached=0.11, reach=reach)
    left = zero_dose_after(aimed, history={"mcv1": 0.7}, access={"spread": 0.6})
    assert left == approx((1 - group_coverage(0.7, 0.6)) * [0, 0.5, 1, 1], abs=1e-3)


def test_an_aimed_campaign_counts_no_doses_for_the_unreachable():
    aimed = campaign("2000-07-01", "0-9 years", 1, least_reached=0.11)
    plan = community(last=2000, history={"campaigns": [aimed]}, access={"spread": 0.6}, vaccine={"unreachable": 0.1})
    assert koplik.run(plan).campaigns.coverage.item() == approx(0.9)


@pytest.mark.parametrize("order", [1, -1])
def test_phases_for_different_ages_reach_those_whom_one_round_would(order):
    phases = [("0-4 years", 0.45), ("0-14 years", 0.5)][::order]
    rounds = [
        campaign(date, *phase, phase_of="a") for date, phase in zip(("2000-06-30", "2000-07-01"), phases, strict=True)
    ]
    assert zero_dose_after(*rounds, access={"spread": 0.6}) == approx(1 - group_coverage(0.95, 0.6), abs=2e-3)


def test_a_strategys_phase_reaches_the_groups_as_it_would_in_history():
    first, second = (campaign(date, "0-9 years", 0.47, phase_of="a") for date in ("1999-12-01", "2000-02-01"))
    plan = community(1990, 2000, 2000, disease=NO_MEASLES, access={"spread": 0.6})
    whole = koplik.run(plan.changed({"history.campaigns": [first, second]}))
    split = koplik.run(plan.changed({"history.campaigns": [first], "strategy": [{"name": "a", "campaigns": [second]}]}))
    assert last_groups(split).susceptible.to_numpy() == approx(last_groups(whole).susceptible.to_numpy())


def test_regions_run_with_no_years_before_the_decision():
    regions = [{"name": "North", "share": 0.5, "mcv1": 0.4}, {"name": "South", "share": 0.5, "mcv1": 0.8}]
    table = koplik.run(community(2000, 2001, region=regions)).by_region.set_index(["year", "region"])
    assert table.r_effective[2001, "North"] > table.r_effective[2001, "South"] > 0


def test_a_shift_moves_immunity_on_the_probit_scale_and_never_the_doses():
    left = zero_dose_after(history={"mcv1": 0.6}, vaccine={"coverage_shift": -0.5})
    assert 1 - left == approx(NormalDist().cdf(NormalDist().inv_cdf(0.6) - 0.5))


def test_estimated_inputs_change_no_doses_or_costs():
    strategies = [{"name": "as before"}, {"name": "fairer", "access": {"spread": {2015: 0.3}}}]
    plan = community(1990, 2020, 2010, population=KENYA, history=HISTORY, strategy=strategies, costs={}, format=2)
    held = {"disease.r0": 15, "disease.importations": 1, "disease.fatality_factor": 1}
    stated = koplik.run(plan.changed(held | {"access.spread": 0.6, "vaccine.coverage_shift": 0})).summary
    posterior = {"spread": [0.9, 0.2], "coverage_shift": [-0.4, 0.5], "coverage_factor": [0.7, 0.9]}
    posterior |= {"unreachable": [0.25, 0.0], "campaign_ceiling": [0.6, 1.0]}
    drawn = koplik.run(plan.changed({"uncertainty": {"posterior": posterior, "draws": 2}})).draws
    assert drawn.cases.nunique() >= 3
    for column in ("doses", "cost_programme"):
        assert drawn[column].to_numpy() == approx(np.repeat(stated[column].to_numpy(), 2), rel=1e-9)


def test_closing_the_gap_pays_the_last_childs_cost_for_the_doses_that_it_moves():
    strategies = [{"name": "as before"}, {"name": "fairer", "access": {"spread": 0.2}}]
    costs = {"routine_delivery": 1, "rising_from": 0.9, "last_child": 4}
    plan = community(history={"mcv1": 0.7}, access={"spread": 0.6}, strategy=strategies, costs=costs)
    before, after = koplik.run(plan).summary.to_dict("records")
    moved = np.maximum(group_coverage(0.7, 0.2) - group_coverage(0.7, 0.6), 0) @ GROUP_SHARES / 0.7
    assert after["doses"] == approx(before["doses"])
    assert after["cost_delivery"] == approx(after["doses"] * (1 + 3 * moved), rel=1e-3)


def test_closing_the_gap_is_not_charged_for_the_gap_between_regions():
    """The regions' probits are −0.5 and 0.5, so no target under 0.5 changes anything more."""
    strategies = [{"name": f"{spread}", "access": {"spread": spread}} for spread in (0.6, 0.5, 0)]
    regions = [{"name": name, "share": 0.5, "mcv1": NormalDist().cdf(z)} for name, z in (("N", -0.5), ("S", 0.5))]
    summary = koplik.run(
        community(last=2003, region=regions, access={"spread": 0.6}, strategy=strategies, costs={})
    ).summary
    assert summary.cases[2] == approx(summary.cases[1])
    assert summary.cost_delivery[0] < summary.cost_delivery[1] == approx(summary.cost_delivery[2])


def test_phases_in_different_regions_cost_as_separate_campaigns():
    regions = [{"name": "North", "share": 0.3}, {"name": "South", "share": 0.7}]
    strategies = [
        {
            "name": name,
            "campaigns": [
                campaign("2001-03-01", "1-4 years", 0.85, regions=[each["name"]], **label) for each in regions
            ],
        }
        for name, label in {"apart": {}, "phases": {"phase_of": "a"}}.items()
    ]
    plan = community(last=2001, region=regions, history={"mcv1": 0}, strategy=strategies, costs={})
    apart, phases = koplik.run(plan).summary.cost_delivery
    assert phases == approx(apart)
    assert apart > 0


def test_single_precision_gives_the_numbers_of_double():
    plan = community(1990, 2030, population=KENYA, history=HISTORY, access={"spread": 0.6}, vaccine={"waning": 0.001})
    double = Projection.of(plan, Draws())
    programme = double.programme()
    one, other = (
        start.advance(programme, 2031, stocks=True)[1] for start in (double.start, replace(double.start, single=True))
    )
    assert other.cases.sum() == approx(one.cases.sum(), rel=1e-4)
    for name in ("doses", "r_effective", "susceptible", "zero_dose_children"):
        assert getattr(other, name) == approx(getattr(one, name), rel=2e-3)


def test_a_few_cases_in_a_large_nation_survive_single_precision():
    """Below the threshold, each arrival leads to R / (1 − R) cases."""
    disease = {"r0": {"low": 0.5, "high": 0.5001}, "importations": 0.001, "seasonality": 0}
    plan = community(
        2000, 2009, population={"size": 1e9, "birth_rate": 0.02}, disease=disease, uncertainty={"draws": 32}
    )
    assert koplik.run(plan).summary.cases_mean[0] == approx(10, rel=0.005)


def test_stochastic_groups_follow_the_deterministic_ones_in_a_large_population():
    uncertainty = {"stochastic": True, "draws": 2}
    population, access = {"size": 1000 * SIZE, "birth_rate": 0.03}, {"spread": 0.6, "mixing": 0.2}
    history = {"mcv1": {1950: 0.6}}
    result = koplik.run(
        community(2000, 2005, population=population, history=history, access=access, uncertainty=uncertainty)
    )
    groups = result.by_group.groupby("group")[["cases", "cases_mean"]].sum()
    assert groups.cases_mean.to_numpy() == approx(groups.cases.to_numpy(), rel=0.01)


def test_the_immunity_profile_credits_each_dose_with_those_whom_it_protects():
    history = {"mcv1": 0.8, "mcv2": 0.4, "campaigns": [campaign("2000-03-01", "3-9 years", 0.5)]}
    vaccine = {"efficacy": 0.9, "repeat_efficacy": 0.75}
    table = koplik.run(community(1990, 2000, disease=NO_MEASLES, history=history, vaccine=vaccine)).immunity
    row = table.query("year == 2000 and age == 5").iloc[0]
    mcv1, mcv2 = 0.8 * 0.9, 0.4 * 0.1 * 0.75
    campaigns = 0.5 * (0.2 * 0.9 + (0.08 - mcv2) * 0.75)
    expected = {"mcv1": mcv1, "mcv2": mcv2, "campaigns": campaigns, "susceptible": 1 - mcv1 - mcv2 - campaigns}
    assert (row[list(expected)] / row.population).to_dict() == approx(expected)


def test_a_spread_that_the_regions_alone_exceed_is_not_silently_ignored():
    regions = [{"name": "North", "share": 0.5, "mcv1": 0.4}, {"name": "South", "share": 0.5, "mcv1": 0.8}]
    strategies = [{"name": name, "access": {"spread": to}} for name, to in (("within", 0.58), ("beyond", 0.3))]
    plan = community(1900, 1902, region=regions, access={"spread": 0.8}, strategy=strategies)
    (warning,) = (each for each in koplik.run(plan).warnings if "no lower than" in each)
    assert '"beyond"' in warning
    assert f"{(NormalDist().inv_cdf(0.8) - NormalDist().inv_cdf(0.4)) / 2:.2f}" in warning

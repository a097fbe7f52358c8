"""The kernel against the slow solver, against itself on shorter steps, and against other people's models."""

import numpy as np
import pytest
from cohorts.helpers import campaign, community
from pytest import approx
from reference.cases import CASES, both, fineness, gaps, plan_named, refinement_errors, smooth_plan
from reference.published import EARN, beside_dynamice, earn_cases

from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection


@pytest.mark.parametrize("name", CASES)
def test_the_kernel_agrees_with_the_slow_solver(name):
    fast, slow = both(plan_named(name), **fineness(name))
    assert gaps(fast, slow).to_dict() == approx(dict.fromkeys(slow, 0), abs=0.01)
    assert fast.susceptible.to_numpy() == approx(slow.susceptible.to_numpy(), rel=0.015)
    assert (fast.cases - slow.cases).abs().mean() < 0.02 * slow.cases.mean()


def test_halving_the_steps_quarters_the_error():
    errors = refinement_errors(smooth_plan())
    assert errors[0] < 0.005
    assert np.log2(errors[:-1] / errors[1:]) == approx(2, abs=0.3)


@pytest.mark.parametrize("name", CASES)
def test_shorter_steps_converge_with_boosting_and_rounds_on_any_day(name):
    errors = refinement_errors(plan_named(name), (1, 8), finest=32)
    assert errors[0] < 0.015
    assert errors[1] < errors[0] / 6


def test_an_explosive_epidemic_does_not_move_with_the_step():
    history = {"campaigns": [campaign("1901-01-01", "0+ years", 1)]}
    disease = {"r0": 40, "latent": "0 days", "infectious": "3 days", "importations": 1e-3}
    plan = community(1900, 1912, disease=disease, vaccine={"efficacy": 1}, history=history)
    assert refinement_errors(plan, (1,), finest=8).item() < 0.02


def test_the_epidemic_after_a_trough_with_no_arrivals_comes_on_time():
    disease = {"r0": 6, "latent": "0 days", "importations": 0, "seasonality": 0}
    plan = community(1900, 1911, disease=disease, history={"campaigns": [campaign("1901-01-01", "0+ years", 0.6)]})

    def mean_day(refinement):
        cases = Projection.of(plan, Draws(), refinement=refinement).under(plan.strategy[0]).monthly_cases[0, 3:].ravel()
        assert cases.sum() > 10_000
        return np.average(np.arange(len(cases)), weights=cases) * 365 / 12

    assert mean_day(1) == approx(mean_day(8), abs=2)


@pytest.mark.parametrize("days", [3.2, 4.9, 7.3, 14.6])
def test_equal_stages_stay_stable_at_the_longest_steps(days):
    """Their fastest mode decays at twice the rate of either."""
    disease = {"r0": 18, "latent": f"{days} days", "infectious": f"{days} days", "seasonality": 0.1}
    assert refinement_errors(community(1900, 1908, disease=disease), (1,), finest=8).item() < 0.005


@pytest.mark.parametrize("r0", EARN)
def test_earn_2000(r0):
    pairs = earn_cases(r0).reshape(-1, 2)
    assert pairs == approx(np.tile(pairs[0], (10, 1)), rel=1e-3)
    assert sorted(pairs[0]) == approx(EARN[r0], rel=0.05)


@pytest.mark.parametrize("country", ["nigeria", "india"])
def test_dynamice(reference, country):
    table = beside_dynamice(reference, country)
    assert table.koplik["none"] == approx(table.dynamice["none"], rel=0.06)
    for strategy, points in {"mcv1": 3, "mcv1_mcv2": 3, "mcv1_mcv2_sia": 6}.items():
        assert table.koplik_averted[strategy] == approx(table.dynamice_averted[strategy], abs=points)

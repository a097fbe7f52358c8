"""`koplik advise`, its page and its words."""

import json
import math
from dataclasses import replace

import pytest
from advise.helpers import campaign, community

import koplik
from koplik.planning.advise import advise
from koplik.planning.advise.spread import Span
from koplik.report.advice import save_advice, terms
from koplik.report.advice.tables import strategies_table

NAME = "<script>alert(1)</script> [bold]é"


@pytest.fixture
def plan_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    strategies = [{"name": NAME, "mcv1": 0.85, "campaigns": [campaign(every="3 years")]}, {"name": "None"}]
    (tmp_path / "town.toml").write_text(community().changed({"strategy": strategies}).to_toml(), encoding="utf-8")
    return tmp_path / "town.toml"


def test_json_is_all_that_is_printed_and_nothing_is_written(cli, plan_file):
    done = cli("advise", plan_file, "--json")
    first, second = json.loads(done.stdout)["strategies"]
    assert (done.returncode, first["name"], first["uncertainty"]) == (0, NAME, None)
    assert first["mcv1_needed"] == pytest.approx(0.9593, abs=1e-4)
    assert list(first["campaign_interval_years"]) == ["model", "formula", "birth_cohort_rule"]
    assert {"mcv2_needed", "next_campaign"} <= set(first)
    assert [each["interval"]["campaign"]["assumed"] for each in (first, second)] == [False, True]
    assert list(plan_file.parent.iterdir()) == [plan_file]


def test_sentences_and_page(cli, plan_file):
    done = cli("advise", plan_file)
    assert done.returncode == 0 and NAME in done.stdout
    assert "every community needs 9" in done.stdout and len(done.stdout.splitlines()) < 30
    page = (plan_file.parent / "town-advice" / "advice.html").read_text("utf-8")
    assert "<script>alert(1)" not in page and "&lt;script&gt;alert(1)" in page
    record = json.loads((plan_file.parent / "town-advice" / "advice.json").read_text())
    assert koplik.Plan(**record["run"]["plan"]) == koplik.load_plan(plan_file)


def test_a_users_file_is_not_replaced(cli, plan_file):
    own = plan_file.parent / "advice.html"
    own.write_text("mine")
    done = cli("advise", plan_file, "--out", plan_file.parent)
    assert (done.returncode, own.read_text()) == (2, "mine") and "in the way" in done.stderr


@pytest.mark.parametrize(
    "changes",
    [
        {"years": {"first": 1900, "last": 1900}, "history": {}},
        {"disease__r0": 0.5, "disease__importations": 0, "disease__case_fatality": 0},
        {"history__mcv1": {1900: 1}, "vaccine": {"efficacy": 1, "mcv1_age": "0 months"}},
        {"vaccine__unreachable": 1},
        {"vaccine__coverage_factor": 0},
        {"strategy__0__campaigns": [campaign(coverage=0, date="2035-12-31")]},
        {"disease__r0": 100, "disease__seasonality": 1, "disease__infectious": "1 day", "years__last": 2021},
        {"uncertainty": {"stochastic": True, "draws": 3}, "vaccine__mcv1_age": {"low": "6 months", "high": "1 year"}},
    ],
)
def test_extreme_plans_get_whole_advice(changes, tmp_path):
    save_advice(advise(community(**changes), threads=1), tmp_path)
    words = " ".join(json.loads((tmp_path / "advice.json").read_text())["strategies"][0]["sentences"]).split()
    assert len(words) > 100 and not {"nan", "None", "inf", "–"} & {word.strip(".,:()%") for word in words}


def test_threads_change_nothing_and_progress_ends():
    plan, told = community(disease__r0={"low": 8, "high": 12}, uncertainty__draws=9), []
    one, two = (advise(plan, threads=n, progress=lambda *step: told.append(step)).strategies[0] for n in (1, 2))
    assert (one.spread, one.levers) == (two.spread, two.levers)
    assert told[-1][1:] == (1, 1)


def test_thresholds_are_rounded_to_the_safe_side():
    assert [terms.coverage_needed(value) for value in (0.9501, 0.95, None)] == ["95.1%", "95%", "none enough"]
    assert [terms.interval(years) for years in (2.99, 0.74, 0)] == ["2.9 years", "under a year", "under a year"]
    assert terms.reproduction(0.998) == "0.9980"


@pytest.mark.parametrize(
    ("low", "high", "said"),
    [(2, 4, "2.0 years to 4.0 years"), (2, math.inf, "2.0 years or more"), (0, math.inf, "under a year to not needed")],
)
def test_the_range_of_an_interval_reads_as_one(low, high, said):
    advice = advise(community(disease__r0={"low": 8, "high": 12}, uncertainty__draws=4), threads=1)
    own = advice.strategies[0]
    other = replace(own, name="Two", spread=replace(own.spread, interval=Span(low, high, 0.5)))
    table = strategies_table(replace(advice, strategies=(own, other)))
    assert table.rows[1][-1].splitlines()[1] == said

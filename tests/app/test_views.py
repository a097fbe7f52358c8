"""The answer's tabs, and the work that starts from a button."""

import re
import threading

import pytest
from app.helpers import PLAN, Visitor
from cohorts.helpers import community

from koplik import run
from koplik.app.views import advice
from koplik.app.views.answer import Answers, Question
from koplik.app.views.headline import findings
from koplik.app.views.wording import for_the_page
from koplik.app.visit import runs
from koplik.plan import parse_plan
from koplik.planning.advise import frontiers, next_campaigns
from koplik.planning.advise.quick import frontier_finder
from koplik.report.advice import sentences
from koplik.report.common.wording import count
from koplik.report.run.answer import standing_notes
from koplik.report.run.credibility import agreement_sentence
from koplik.threads import silent


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path)


def test_the_headline_gives_the_agreement_first_and_then_the_strategy_in_hand(visitor):
    result = run(visitor.plan)
    averted = result.summary["cases_averted_mean"].iloc[1]
    said = re.findall(r"<p class=([^>]*)>(.*?)</p>", visitor.answer().partition('class="headline"')[2])[:4]
    assert [text for _, text in said[:2]] == [for_the_page(agreement_sentence(result)), findings(result)[0]]
    assert "“Routine”" in said[2][1]
    assert f"{count(averted)} fewer cases" in said[2][1]
    assert "The mean of 8 model runs" in said[3][1]
    assert "have open, <b>“Status quo”" in visitor.use("strategy.0:open").answer()


def test_advice_follows_each_change_and_redoes_only_what_changed(visitor, monkeypatch):
    asked = []

    def counting(plan):
        find = frontier_finder(plan)
        asked.append("history")
        return lambda strategy: asked.append(strategy.name) or find(strategy)

    monkeypatch.setattr(advice, "frontier_finder", counting)
    answers = Answers(visitor.visit.runs)
    visitor.use("view-elimination")
    for control, value in (("strategy.1.mcv1:0", "99"), ("step-assumptions", ""), ("disease.r0:reset", "")):
        shown = answers.to(Question.of(visitor.visit), lambda *_: None)["view"]
        visitor.use(control, value)
    again = answers.to(Question.of(visitor.visit), lambda *_: None)["view"]
    assert asked == ["history", "Status quo", "Routine", "Routine", "history", "Status quo", "Routine"]
    assert shown != again == Answers(runs.Runs()).to(Question.of(visitor.visit), lambda *_: None)["view"]
    assert for_the_page(sentences.coverage_text(frontiers(visitor.plan)["Routine"])) in visitor.answer()
    timing = next_campaigns(visitor.plan)["Routine"]
    assert sentences.next_campaign_text(timing, 2034) in visitor.use("view-campaign").answer()


def test_advice_starts_again_when_a_strategy_brings_the_first_range():
    plan = community(2010, 2040, 2020, format=2, history={"mcv1": 0.97, "mcv2": 0.95}, strategy=[{"name": "a"}])
    plan, timings = plan.changed({"uncertainty": {"stochastic": True, "draws": 8}}), advice.Adviser()._timings
    assert len(timings(plan)["a"].due_by_draw) == 1
    assert len(timings(plan.changed({"strategy.0.efficacy": {"low": 0.5, "high": 0.99}}))["a"].due_by_draw) == 8


def test_the_page_runs_the_draws_that_fit_and_says_so_until_all_are_run(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "LIVE_YEARS", 400)
    visitor = Visitor(tmp_path, PLAN.replace("draws = 8", "draws = 40")).use("view-draws")
    assert "A quick look: the mean of 32 model runs" in visitor.answer()
    assert visitor.use("start-draws").wait().visit.current("draws").draws.equals(run(visitor.plan).draws)
    assert "The mean of 40 model runs" in visitor.answer()
    assert "the mean of 32 model runs" in visitor.use("strategy.1.mcv1:0", "90").answer()
    assert len(visitor.visit.runs.whole(visitor.plan, silent).inputs) == 40
    monkeypatch.setattr(runs, "MOST_YEARS", 400)
    assert "A quick look: one run" in visitor.use("uncertainty.seed", "2").answer()
    assert visitor.visit.runs.latest.warnings == visitor.visit.runs.whole(visitor.plan, silent).warnings


def test_a_plan_with_nothing_to_draw_has_no_interval_and_no_button_that_fails(tmp_path):
    certain = PLAN.replace("{ low = 12, high = 18 }", "15").replace("draws = 8", "")
    visitor = Visitor(tmp_path, certain).use("view-draws")
    assert "Nothing is drawn yet" in visitor.page
    assert "start-draws" not in visitor.screen.form.actions
    assert "95% interval" not in visitor.use("view-answer").answer()


def test_a_job_that_cannot_be_done_says_why_until_the_visitor_moves_on(visitor):
    visitor.use("view-sheet").use("sheet.date", "2001-01-01").use("start-sheet").wait()
    assert "it would be history" in visitor.page
    assert "it would be history" not in visitor.use("view-cases").page


def test_the_immunity_profile_is_for_the_year_chosen_and_the_open_strategy(visitor):
    visitor.use("view-immunity").use("immunity-year", "2033").use("strategy.1.mcv1:0", "99")
    people = run(visitor.plan).immunity.query("strategy == 'Routine' and year == 2033 and 1 <= age <= 4")
    assert f"In 2033 under “Routine”, {count(people['susceptible'].sum())} children" in visitor.answer()
    assert "In 2027 under" in visitor.use("step-data").use("years.last", "2031").answer()


def test_stop_ends_the_work(visitor):
    ended = threading.Event()

    def endless(_, progress):
        try:
            while not ended.wait(0.005):
                progress("Counting", 1, 2)
        finally:
            ended.set()

    visitor.visit.start("search", "Searching", endless)
    assert "<progress" in visitor.use("view-cases").page
    assert "<progress" not in visitor.use("stop-search").page
    assert ended.wait(30)


def test_the_winners_of_a_search_join_the_plan_with_the_same_numbers(visitor):
    visitor.use("view-costs").use("count-costs").use("view-search").use("optimize.budget", "900 million")
    bounds = {"mcv1": "70%, 90%", "mcv2": "60%", "mcv1_age": "9 months", "campaign_every": "3 years, never"}
    for key, values in (bounds | {"campaign_ages": "9-59 months", "campaign_coverage": "90%"}).items():
        visitor.use(f"optimize.{key}", values)
    optimum = visitor.use("start-search").wait().visit.current("search")
    assert "Best for the budget" in visitor.answer()
    assert b"Best for the budget" in visitor.use("download-search").visit.downloads.pop()[1]
    assert parse_plan(visitor.use("keep-winners").text).strategy == optimum.plan.strategy
    assert findings(run(optimum.plan))[0] in visitor.answer()


def test_a_fit_goes_into_the_plan_and_comes_out_again(tmp_path):
    visitor = Visitor(tmp_path, PLAN + "[fit]\nsteps = 20\n").use("view-fit").use("start-fit").wait()
    fit = visitor.visit.current("fit")
    assert "R0 is" in visitor.answer()
    visitor.use("strategy.1.name", "Renamed meanwhile").use("use-fit")
    assert parse_plan(visitor.text) == fit.plan.changed({"strategy.1.name": "Renamed meanwhile"})
    assert "# What the minister asked for." in visitor.text
    assert "comes from the fit" in visitor.use("step-assumptions").page
    plan = visitor.use("view-fit").use("drop-fit").plan
    assert (plan.uncertainty.posterior, plan.disease.r0) == (None, fit.plan.disease.r0)
    assert "Fit the model again" in visitor.use("disease.latent", "9 days").use("use-fit").fault("use-fit")


def test_advice_about_the_file_points_at_the_controls():
    result = run(parse_plan(PLAN.replace("introduced = 1985", "")))
    said = " ".join(map(for_the_page, [*result.warnings, *standing_notes(result)]))
    assert "“Year when vaccination began”" in said
    assert "“Case fatality” in the Assumptions step" in said


def test_a_tab_explains_the_terms_that_it_uses(visitor):
    assert "<dt>DALY</dt>" in visitor.use("view-cases").answer()
    assert "<dt>zero-dose</dt>" not in visitor.answer()
    assert "<dt>zero-dose</dt>" in visitor.use("view-left-out").answer()

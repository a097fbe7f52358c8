"""The planner as its users meet it."""

import json

import pytest
from app.browser import serving
from app.helpers import COVERAGE, PLAN

from koplik import load_plan, run
from koplik.app.views.answer import VIEWS
from koplik.plan import parse_plan
from koplik.report.common.wording import count


def cases_shown(planner):
    return [row[1] for row in planner.totals()]


def cases_of(plan):
    return [count(cases) for cases in run(plan).summary["cases_mean"]]


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "mine.toml").write_text(PLAN)
    return tmp_path / "mine.toml"


def test_from_a_file_to_a_plan_that_runs(visit, tmp_path, cli):
    (tmp_path / "coverage.csv").write_text(COVERAGE)
    planner = visit()
    planner.choose("country", "Kenya")
    planner.press("begin")
    planner.drop("drop-coverage", tmp_path / "coverage.csv")
    chart = planner.page.locator("koplik-figure[data-drawn] > div").first
    assert chart.evaluate("plot => plot.data[0].y") == [0.15, 0.55, 0.65]
    assert "coverage.csv, row 4: left out" in planner["answer-view"].inner_text()

    planner.press("accept")
    first = load_plan(planner.download("plan", tmp_path))
    before = cases_shown(planner)
    assert before == cases_of(first)

    slider = planner["strategy.1.mcv1:0:slider"]
    box = slider.bounding_box()
    slider.drag_to(slider, target_position={"x": box["width"] - 1, "y": box["height"] / 2})
    planner.settle()
    assert planner["strategy.1.mcv1:0"].input_value() == "100"
    moved = first.changed({f"strategy.1.mcv1.{first.years.decision + 4}": "100%"})
    assert cases_shown(planner) == cases_of(moved)
    assert cases_shown(planner)[1] != before[1]

    done = cli("run", planner.download("plan", tmp_path), "--out", tmp_path / "out", "--json", "--no-report")
    printed = json.loads(done.stdout)
    assert [row["cases"] for row in printed["summary"]] == list(run(moved).summary["cases"])
    assert printed["headline"][0] in planner["answer-headline"].inner_text()


def test_a_figure_drawn_over_its_last_plot_shows_the_new_numbers(visit, saved):
    drawn = """figure => [figure.plot.data, JSON.parse(figure.firstChild.textContent).data]
        .map(data => data.map(trace => trace.y))"""
    planner = visit()
    planner.drop("open", saved)
    planner.press("view-cases")
    figure, shown = planner.page.locator("#answer-view koplik-figure").first, []
    for coverage in ("60", "99"):
        planner.type("strategy.1.mcv1:0", coverage)
        figure.scroll_into_view_if_needed()
        planner.page.wait_for_function("figure => 'drawn' in figure.dataset", arg=figure.element_handle())
        plotted, held = figure.evaluate(drawn)
        assert plotted == held
        shown.append(plotted)
    assert shown[0] != shown[1]
    assert figure.locator("> div").count() == 1


def test_the_keyboard_keeps_its_place_through_changes_and_faults(visit, saved):
    planner = visit()
    planner.drop("open", saved)

    def press(*keys):
        for key in keys:
            planner.page.keyboard.press(key)
        planner.settle()
        return planner.page.evaluate("document.activeElement.id")

    assert press(*["Tab"] * 5) == "strategy.1.mcv1:0:slider"
    assert press(*["ArrowLeft"] * 5) == "strategy.1.mcv1:0:slider"
    assert cases_shown(planner) == cases_of(parse_plan(PLAN.replace('"80%"', '"75%"')))
    assert press("Tab", "1", "2", "0", "Enter") == "strategy.1.mcv1:0"
    assert '"0%" to "100%"' in planner["strategy.1.mcv1:0:fault"].inner_text()
    assert press("Backspace", "Enter") == "strategy.1.mcv1:0"
    assert planner.page.locator(".fault").count() == 0
    assert cases_shown(planner) == cases_of(parse_plan(PLAN.replace('"80%"', '"12%"')))
    planner["view-answer"].focus()
    assert press("ArrowRight") == "view-cases"
    assert planner["view-cases"].get_attribute("aria-selected") == "true"


def test_names_stay_text_and_each_visitor_keeps_their_own_work(visit, saved):
    name = '<img src=x onerror="alert(1)"> & </script>'
    with serving(saved) as address:
        one, other = visit(at=address), visit(at=address)
        one.type("strategy.1.name", name)
        other.press("view-cases", "view-answer")
        assert [row[0] for row in other.totals()] == ["Status quo", "Routine"]
        one.page.reload()
        one.page.wait_for_selector("#answer-view table")
        assert [row[0] for row in one.totals()] == ["Status quo", name]
        assert one.page.locator("img").count() == 0
    one.page.wait_for_selector("#lost")
    assert saved.read_text() == PLAN


def test_long_work_leaves_the_page_usable(visit, saved, tmp_path):
    planner = visit()
    planner.press("example-nigeria", "view-search", "start-search", "view-answer")
    before = cases_shown(planner)
    planner.type("strategy.1.mcv1:0", "60")
    assert cases_shown(planner)[1] != before[1]
    assert planner["job-search"].locator("progress").is_visible()
    planner.press("stop-search", "new")
    planner.drop("open", saved)
    planner.press("view-draws")
    assert "The mean of 8 model runs" in planner["answer-headline"].inner_text()
    assert "8 draws" in planner.download("report", tmp_path).read_text("utf-8")


def test_every_view_fits_a_phone_and_every_control_has_a_name(visit, saved):
    planner = visit(width=360)
    planner.drop("open", saved)
    overflow = "document.documentElement.scrollWidth - innerWidth"
    unnamed = """[...document.querySelectorAll("input, select, textarea, button")]
        .filter(each => !(each.labels.length || each.ariaLabel || each.matches("button") && each.textContent))
        .map(each => each.id)"""
    for control in ("step-data", "step-assumptions", "step-strategies", "pane-answer", *(f"view-{v}" for v in VIEWS)):
        planner.press(control)
        planner.page.wait_for_selector("#result:visible koplik-figure:not([data-drawn])", state="detached")
        assert (planner.page.evaluate(overflow), planner.page.evaluate(unnamed)) == (0, []), control
        assert "There is no answer" not in planner["answer-view"].text_content()

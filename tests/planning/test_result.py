"""A result builds its long tables when they are first read, and no caller can tell."""

import copy
import dataclasses
import pickle

import pytest
from cohorts.helpers import community
from pandas.testing import assert_frame_equal

import koplik

PLAN = community(
    2000, 2010, history={"mcv1": 0.5}, access={"spread": 0.5}, disease={"r0": {"low": 12, "high": 18}}
).changed({"uncertainty.draws": 3})


@pytest.mark.parametrize(
    "handed_on", [lambda result: pickle.loads(pickle.dumps(result)), copy.deepcopy, dataclasses.replace]
)
def test_a_result_that_nobody_has_read_is_handed_on_whole(handed_on):
    theirs, read = handed_on(koplik.run(PLAN)), koplik.run(PLAN)
    assert {"annual", "by_age", "by_group", "immunity", "intervals", "campaigns"} <= set(theirs.tables())
    for name, table in read.tables().items():
        assert_frame_equal(getattr(theirs, name), table)
    assert theirs.record == read.record


def test_a_change_to_one_table_stays_and_reaches_no_other():
    changed, fresh = koplik.run(PLAN), koplik.run(PLAN)
    for table in (changed.summary, changed.annual, changed.by_age):
        table.loc[:, "cases"] = -1.0
        table.loc[0, "strategy"], table.columns.name = "Mine", "mine"
    assert (changed.annual.cases == -1).all()
    for name in ("immunity", "by_group", "intervals"):
        assert_frame_equal(getattr(changed, name), getattr(fresh, name))
    again = koplik.run(PLAN).summary
    assert (again.strategy[0], again.columns.name) == ("Status quo", None)


def test_the_record_names_a_file_as_it_was_when_the_plan_ran(tmp_path):
    path = tmp_path / "contacts.csv"
    path.write_text(",0-14,15+\n0-14,5,2\n15+,1,4\n")
    plan = community(2000, 2002, population={"size": 1e6, "birth_rate": 0.03, "contacts": str(path)})
    late, at_once = koplik.run(plan), koplik.run(plan).record
    path.unlink()
    assert late.record == at_once

"""Outbreak response: a month with many cases in a patch sets off a round there."""

from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, Lanes, above, absolute, largest, like, over_groups
from koplik.cohorts.kernel.layout import GROUP_SHARE, THRESHOLD, Grid, Schedule, State

FIRST_MONTH = 100_000
"""The number of the grid's first month. A patch that has never responded last did so in month 0, past any pause."""


@compiled
def watch_cases(
    grid: Grid, nation: State, schedule: Schedule, parameters: LaneArray, tick_cases: LaneArray, year: int, month: int
) -> None:
    """At the end of a month, given the year's [tick, region] cases. A region responds whole, and else a group does."""
    number, ticks, regions = FIRST_MONTH + 12 * year + month, grid.ticks // 12, len(nation.bands)
    for region in range(regions):
        cases, people = like(parameters[THRESHOLD], 0.0), 0.0
        for tick in range(month * ticks, (month + 1) * ticks):
            cases += tick_cases[tick, region]
        for band in range(nation.band_people.shape[1]):
            people += nation.band_people[region, band]
        if regions > 1 and grid.groups > 1:
            cases = over_groups(cases * parameters[GROUP_SHARE])
        since = number - nation.answered[region, 0]
        nation.answered[region, 0] += (
            since * above(cases, parameters[THRESHOLD] * people) * above(since + 0.5, schedule.pause)
        )


@compiled
def responding(state: State, month: int) -> Lanes:
    """1 where a round that answers this month is held. A planned round answers month 0, and is held in every lane."""
    return above(0.5, absolute(state.answered[0] - month)) if month else like(state.answered[0], 1.0)


@compiled
def held_anywhere(nation: State, month: int) -> bool:
    for region in range(len(nation.bands)):
        if largest(above(0.5, absolute(nation.answered[region, 0] - month))) > 0:
            return True
    return month == 0

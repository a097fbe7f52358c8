"""What is worth the money: cost ratios, the incremental table and acceptability curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from koplik.cohorts.demography.population import Floats
from koplik.planning.economics.appraisal import Totals, share_best
from koplik.planning.means import MEAN, on_average

EFFICIENT, DOMINATED, EXTENDED, SAME = "efficient", "dominated", "extended", "same"
WITH_AFTER = "_with_after"
"""The ending of columns that also count what a strategy leaves for after the last year."""
_ROUNDING = 1e-9
_CURVE_DECADES = 3, 1  # below and above the plan's willingness to pay


def efficiency_frontier(
    costs: Sequence[float] | Floats, dalys: Sequence[float] | Floats
) -> tuple[list[str], list[int | None]]:
    """Each option's status, and the option that it is judged against.

    An efficient option is set against the next cheaper efficient one. A dominated one names an option that costs no
    more and loses no more DALYs; an extendedly dominated one, the dearer option that buys health at a lower price.
    """
    status: list[str] = [EFFICIENT] * len(costs)
    against: list[int | None] = [None] * len(costs)
    frontier: list[int] = []

    def price(cheaper: int, dearer: int) -> float:
        return float((costs[dearer] - costs[cheaper]) / (dalys[cheaper] - dalys[dearer]))

    for place in sorted(range(len(costs)), key=lambda place: (costs[place], dalys[place])):
        if frontier and dalys[place] >= dalys[frontier[-1]] * (1 - _ROUNDING):
            same = np.allclose([costs[place], dalys[place]], [costs[frontier[-1]], dalys[frontier[-1]]], _ROUNDING, 0)
            status[place], against[place] = SAME if same else DOMINATED, frontier[-1]
            continue
        if frontier and costs[place] <= costs[frontier[-1]] * (1 + _ROUNDING):
            passed = frontier.pop()
            status[passed], against[passed] = DOMINATED, place
        while len(frontier) > 1 and price(frontier[-2], frontier[-1]) > price(frontier[-1], place) * (1 + _ROUNDING):
            passed = frontier.pop()
            status[passed], against[passed] = EXTENDED, place
        against[place] = frontier[-1] if frontier else None
        frontier.append(place)
    return status, against


def basis(totals: Mapping[str, Any] | pd.DataFrame, ending: str) -> tuple[Floats, Floats]:
    """Discounted cost and DALYs: over the plan's years, or with the ending WITH_AFTER, after them too."""
    cost, dalys = (
        np.asarray(totals[f"{key}_discounted"] + (totals[f"{key}_after_discounted"] if ending else 0))
        for key in ("cost", "dalys")
    )
    return cost, dalys


def incremental_table(summary: pd.DataFrame, willingness_to_pay: float) -> pd.DataFrame:
    """The strategies from the cheapest up, each efficient one against the one before.

    If the summary has means over draws, each column comes again for them, ending in MEAN.
    """
    columns = _steps(summary, willingness_to_pay)
    if f"cost_discounted{MEAN}" in summary:
        means = on_average(summary.filter(regex="^(strategy|(cost|dalys)(_after)?_discounted)"))
        columns |= {key + MEAN: each for key, each in _steps(means, willingness_to_pay).items()}
    table = pd.DataFrame({"strategy": list(summary["strategy"]), **columns})
    return table.sort_values(["cost_discounted", "dalys_discounted"], kind="stable", ignore_index=True)


def _steps(summary: pd.DataFrame, willingness_to_pay: float) -> dict[str, Any]:
    names = list(summary["strategy"])
    columns: dict[str, Any] = {}
    for ending in ("", WITH_AFTER):
        cost, dalys = basis(summary, ending)
        status, against = efficiency_frontier(cost, dalys)
        steps = np.full((2, len(names)), np.nan)
        for place, other in enumerate(against):
            if status[place] == EFFICIENT and other is not None:
                steps[:, place] = cost[place] - cost[other], dalys[other] - dalys[place]
        icer = steps[0] / steps[1]
        bought = [
            place for place, each in enumerate(status) if each == EFFICIENT and not icer[place] > willingness_to_pay
        ]
        own = {
            "cost_discounted": cost,
            "dalys_discounted": dalys,
            "status": status,
            "against": [None if other is None else names[other] for other in against],
            "incremental_cost": steps[0],
            "incremental_dalys_averted": steps[1],
            "icer": icer,
            "best_value": np.arange(len(names)) == max(bought, key=lambda place: cost[place]),
        }
        columns |= {key + ending: values for key, values in own.items()}
    return columns


def cost_ratios(summary: pd.DataFrame) -> pd.DataFrame:
    """The columns that set extra cost and doses against what is averted. Empty where nothing is."""

    def per(extra: "pd.Series[float]", key: str, ending: str = "") -> "pd.Series[float]":
        averted = summary[f"{key}_averted{ending}"]
        return extra / averted.where(averted > _ROUNDING * summary[key + ending].iloc[0])

    ratios = {
        f"cost_per_{key.removesuffix('s')}_averted{ending}": per(summary[f"extra_cost{ending}"], key, ending)
        for ending in ("", "_discounted")
        for key in ("cases", "deaths", "dalys")
    }
    return pd.DataFrame(ratios | {"doses_per_case_averted": per(summary["doses"] - summary["doses"].iloc[0], "cases")})


def value_spread(totals: Mapping[str, Totals]) -> pd.DataFrame:
    """The columns that draws and costs together add to the summary."""
    columns = {}
    for ending in ("", WITH_AFTER):
        benefit = np.array([own[f"net_benefit{ending}"] for own in totals.values()])
        columns[f"best_value{ending}_share"] = share_best(-benefit)
    return pd.DataFrame(columns)


def acceptability_table(totals: Mapping[str, Totals], willingness_to_pay: float) -> pd.DataFrame:
    """For each willingness to pay, the share of the draws in which each strategy has the greatest net benefit."""
    below, above = _CURVE_DECADES
    amounts = np.array([0, *(willingness_to_pay or 1000) * 10 ** (np.arange(-20 * below, 20 * above + 1) / 20)])
    columns: dict[str, Any] = {
        "strategy": np.repeat(np.array(list(totals), dtype=object), len(amounts)),
        "willingness_to_pay": np.tile(amounts, len(totals)),
    }
    for ending in ("", WITH_AFTER):
        cost, dalys = np.array([basis(own, ending) for own in totals.values()]).transpose(1, 0, 2)
        shares = [share_best(cost + amount * dalys) for amount in amounts]
        columns[f"share{ending}"] = np.transpose(shares).ravel()
    return pd.DataFrame(columns)

"""Which strategy does most for health. Strategies are ranked by DALYs, which weigh deaths and illness together.

Each function takes the rows that `rows_of` gives, the comparator's first.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from koplik.planning.decision.sensitivity import by_strategy
from koplik.planning.economics.appraisal import share_best
from koplik.planning.means import MEAN

Row = dict[Hashable, Any]
Outcome = Literal["improved", "comparator", "delayed", "level", "no_cases", "single"]

ALIKE = 0.01  # the kernel is accurate to about this share of cumulative cases, so a smaller gap ranks nothing
CLEAR, SURE = 0.8, 0.95  # shares of the draws
NEARLY = 0.05
_LASTING = 0.1  # of a lead; with less of it left, the lead was a delay


def rows_of(summary: pd.DataFrame) -> list[Row]:
    """A result's summary, with each total as its mean over the draws, if there are any."""
    cells, names = summary.to_numpy(object).tolist(), summary.columns.tolist()
    rows = [{name: None if cell is pd.NA else cell for name, cell in zip(names, row, strict=True)} for row in cells]
    means = {key.removesuffix(MEAN): key for key in names if key.endswith(MEAN)}
    return [row | {key: row[mean] for key, mean in means.items()} for row in rows]


@dataclass(frozen=True)
class Ranking:
    """How the comparison came out."""

    outcome: Outcome
    """`delayed`: the fewest DALYs are only cases put off, and the leader is the one that does best in the end."""
    leaders: list[str]
    """The best on average, and then those that tie with it."""
    shares: dict[str, float] | None
    """The share of the draws in which each strategy is best; None without draws."""

    @classmethod
    def of(cls, summary: pd.DataFrame, draws: pd.DataFrame | None) -> "Ranking":
        rows = rows_of(summary)
        outcome, leaders = _leaders(rows)
        shares = None if draws is None else {row["strategy"]: row["best_share"] for row in rows}
        if draws is not None and outcome == "delayed":
            losses = by_strategy(draws, "dalys") + by_strategy(draws, "dalys_after")
            shares = dict(zip(losses, share_best(losses.to_numpy().T), strict=True))
        return cls(outcome, [row["strategy"] for row in leaders], shares)

    @property
    def support(self) -> float:
        """The share of the draws in which a leader is best; 1 without draws."""
        return min(float(sum(self.shares[name] for name in self.leaders)), 1.0) if self.shares else 1.0

    @property
    def best(self) -> str | None:
        """None if there is nothing to compare, the lead is shared, or the draws do not back it."""
        clear = self.outcome != "single" and len(self.leaders) == 1 and holds(self.support)
        return self.leaders[0] if clear else None


def holds(share: float, needed: float = CLEAR) -> bool:
    """Whether what is so in this share of the draws may be said to hold across them."""
    return share >= needed - 1e-9


def _leaders(rows: list[Row]) -> tuple[Outcome, list[Row]]:
    order = sorted(rows, key=lambda row: row["dalys"])
    if any(only_delays(order[0], row) for row in rows):
        best = min((row for row in rows if not any(only_delays(row, other) for other in rows)), key=with_after)
        return "delayed", [best, order[0]] if with_after(best) > (1 - ALIKE) * with_after(order[0]) else [best]
    if len(rows) == 1 or all(row["cases"] < 1 for row in rows):
        return "single" if len(rows) == 1 else "no_cases", rows
    level = [row for row in rows if alike(row, rows[0])]
    if len(level) == len(rows):
        return "level", rows
    if order[0] in level:
        return "comparator", level
    return "improved", [row for row in order if row is not rows[0] and alike(row, order[0])]


def close(one: float, other: float) -> bool:
    return abs(one - other) < max(1, ALIKE * max(one, other))


def alike(row: Row, other: Row) -> bool:
    return close(row["dalys"], other["dalys"]) and close(row["cases"], other["cases"])


def with_after(row: Row) -> float:
    """DALYs, with those left for after the last year."""
    return float(row["dalys"] + row.get("dalys_after", 0))


def only_delays(row: Row, other: Row) -> bool:
    """Whether a strategy's lead over another is gone once the years after the last are counted."""
    lead = other["dalys"] - row["dalys"]
    clear = lead > ALIKE * other["dalys"] and other["cases"] >= 1
    return bool(clear and with_after(other) - with_after(row) < _LASTING * lead)


def parting_later(rows: list[Row]) -> tuple[Row, Row] | None:
    """Of those level with the comparator by the last year, the worst and the best in the end, if they are far apart."""
    base = rows[0]
    level = [row for row in rows if abs(row["dalys"] - base["dalys"]) <= max(1, ALIKE * base["dalys"])]
    most, least = max(level, key=with_after), min(level, key=with_after)
    apart = with_after(most) - with_after(least) >= max(2, _LASTING * with_after(most))
    return (most, least) if apart and "dalys_after" in base else None


def worse_than_comparator(rows: list[Row]) -> list[Row]:
    """The worst first."""
    worse = [row for row in rows if row["dalys"] > rows[0]["dalys"] and not alike(row, rows[0])]
    return sorted(worse, key=lambda row: -row["dalys"])


def most_per_dose(rows: list[Row]) -> Row | None:
    """Of those that beat the comparator for good, the one that a programme short of vaccine would look at first."""
    base = rows[0]
    better = [row for row in rows if row["dalys"] < base["dalys"] and not (alike(row, base) or only_delays(row, base))]
    if free := [row for row in better if row["doses"] - base["doses"] < 1]:
        return min(free, key=lambda row: row["dalys"])
    return max(better, key=lambda row: (base["dalys"] - row["dalys"]) / (row["doses"] - base["doses"]), default=None)


def nearly_as_good(rows: list[Row]) -> Row | None:
    """A strategy that comes near the comparator on a tenth fewer doses, or fewer still."""
    base = rows[0]
    near = [row for row in rows if row["dalys"] <= (1 + NEARLY) * base["dalys"] and not alike(row, base)]
    near = [row for row in near if with_after(row) <= (1 + NEARLY) * with_after(base)]
    pick = min(near, key=lambda row: row["doses"], default=base)
    return pick if pick["doses"] <= 0.9 * base["doses"] - 1 else None

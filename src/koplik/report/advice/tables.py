"""The advice's tables, for the page and the terminal."""

import math
from collections.abc import Callable

from koplik.planning.advise import Advice, StrategyAdvice
from koplik.planning.advise.levers import Lever
from koplik.planning.advise.progress import OF_BURDEN, Target
from koplik.report.advice import sentences, terms
from koplik.report.common.parts import Table
from koplik.report.common.wording import MISSING, capitalised, count, number, percent, span
from koplik.report.run.costs_answer import money


def strategies_table(advice: Advice, *, short: bool = False) -> Table | None:
    """Only what differs between the strategies. The sentences give the rest once."""
    last = advice.plan.years.last

    def month(text: str | None, otherwise: str) -> str:
        return terms.month(text, short=True) if text else otherwise

    def first(own: StrategyAdvice) -> str:
        return f"{month(own.next_campaign.planned, 'none')}\n{sentences.lateness(own.next_campaign)}".strip()

    cells: dict[str, Callable[[StrategyAdvice], str]] = {
        f"Doses in {last}": lambda own: ", ".join(map(percent, own.coverage.last)),
        "Long-run R": lambda own: terms.reproduction(own.coverage.r_long_run),
        "Needed nationally": _needed,
        "Campaign due": lambda own: month(own.next_campaign.due, f"after {last}"),
        "First held": first,
        "Interval that ends measles": _interval,
        "Ages of the gap": lambda own: terms.gap_ages(gap) if (gap := own.next_campaign.gap) else MISSING,
    }
    columns = {heading: list(map(cell, advice.strategies)) for heading, cell in cells.items()}
    if short:
        kept = (heading for heading in columns if heading not in ("Long-run R", "Ages of the gap"))
        columns = {heading: [cell.partition("\n")[0] for cell in columns[heading]] for heading in kept}
    differing = {heading: own for heading, own in columns.items() if len(set(own)) > 1}
    if not differing:
        return None
    rows = list(zip([own.name for own in advice.strategies], *differing.values(), strict=True))
    caption = "R is how many people one case infects, with routine doses alone." * ("Long-run R" in differing)
    return Table(["Strategy", *differing], rows, caption, "Where the strategies differ", series=range(len(rows)))


def _needed(own: StrategyAdvice) -> str:
    """A nation needs no less than a community, however far its record is thought to understate coverage."""
    needed, communities = own.coverage.frontier.both_needed, own.coverage.communities
    least = communities.frontier.both_needed if communities else None
    return terms.coverage_needed(max(needed, least) if needed and least else needed)


def _interval(own: StrategyAdvice) -> str:
    text = terms.interval(0.0 if own.interval.verdict == "never_enough" else own.interval.model)
    ends = own.spread.interval if own.spread else None
    if ends is None or terms.interval(ends.low) == terms.interval(ends.high):
        return text
    high = "or more" if math.isinf(ends.high) and ends.low >= 1 else f"to {terms.interval(ends.high)}"
    return f"{text}\n{terms.interval(ends.low)} {high}"


def levers_table(advice: Advice) -> Table:
    """For the comparator."""
    plan, levers = advice.plan, sentences.shown_levers(advice.strategies[0].levers)
    noun = sentences.outcome_of(levers)

    def averted(lever: Lever) -> str:
        ends = getattr(lever, f"{noun}s_interval")
        return count(getattr(lever, f"{noun}s_averted")) + (f"\n{span(*ends)}" if ends else "")

    def cost(lever: Lever) -> str:
        gain = getattr(lever, f"{noun}s_averted")
        if lever.extra_cost is None or gain <= 0 or lever.extra_cost <= 0:
            return MISSING
        return money(plan, lever.extra_cost / gain, 2)

    rows = [
        [
            capitalised(terms.lever(lever)),
            count(lever.extra_doses) if lever.takes_doses else MISSING,
            averted(lever),
            number(lever.per_1000_doses(getattr(lever, f"{noun}s_averted")), 2),
            *([cost(lever)] if plan.costs else []),
        ]
        for lever in levers
    ]
    columns = ["Change", "Extra doses", f"{capitalised(noun)}s averted", "For 1,000 doses"]
    if plan.costs:
        return Table([*columns, "Cost of each"], rows)
    return Table(columns, rows, "Doses are not alike in cost: the last children to be reached cost most.")


def rules_table(advice: Advice) -> Table:
    """The comparator's interval, beside the two rules of thumb."""
    own = advice.strategies[0]
    cells = [_interval(own), *map(terms.interval, (own.interval.formula, own.interval.birth_cohort_rule))]
    caption = (
        "The last two know nothing of unequal coverage or of older ages. Where they allow longer, go by the model."
    )
    columns = ["Longest interval", "This model", "Verguet et al. (2015)", "Birth-cohort rule"]
    return Table(columns, [[own.name, *cells]], caption)


def targets_table(advice: Advice) -> Table:
    first = advice.strategies[0].targets
    columns = [
        f"{capitalised(terms.TARGETS[each.name].removeprefix('the '))}\n"
        f"{'under' if each.name == 'cases_per_million' else 'at least'} {terms.target_value(each, each.target)}"
        for each in first
    ]

    def status(target: Target) -> str:
        if target.met and target.name in OF_BURDEN and advice.agreement.against_elimination:
            return "\nnot judged"
        return f"\nmet from {target.met_from}" if target.met_from and target.met is not None else ""

    rows = [
        [own.name, *(terms.target_value(each, each.value) + status(each) for each in own.targets)]
        for own in advice.strategies
    ]
    caption = "A target is missed unless marked. Cases are all infections, reported or not."
    return Table(["Strategy", *columns], rows, caption, f"Targets in {first[0].by}", series=range(len(rows)))

"""Warnings about a plan that can run but may not say what its author meant."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from koplik.data.parsing.reading import some
from koplik.errors import Message
from koplik.plan.checks.consistency import coverages
from koplik.plan.checks.record import RECENT_YEARS, gaps_in_record
from koplik.plan.faults import show
from koplik.plan.schema.access import Access
from koplik.plan.schema.defaults import format_default
from koplik.plan.schema.fields import bounds
from koplik.plan.schema.format_defaults import RULES
from koplik.plan.schema.programme import HIGH_OPENING, History, Strategy
from koplik.plan.schema.tables import PlanTables
from koplik.plan.schema.uncertainty import Uncertainty
from koplik.units import AgeRange

_some = partial(some, most=3)


def warnings_for(plan: PlanTables) -> Iterator[str]:
    yield from _bare_ends(plan)
    yield from _late_opening(plan)
    yield from gaps_in_record(plan)
    yield from _even_nation(plan)
    yield from _campaigns_stop(plan)
    yield from _campaigns_forgotten(plan)
    yield from _likely_slips(plan)
    yield from _out_of_reach(plan)
    yield from _campaign_dates(plan)
    yield from _lone_phases(plan)
    yield from _no_such_dose(plan)
    yield from _without_effect(plan)


def _tables(plan: PlanTables) -> Iterator[tuple[str, History | Strategy]]:
    yield "history", plan.history
    for strategy in plan.strategy:
        yield f"strategy {show(strategy.name)}", strategy


def _bare_ends(plan: PlanTables) -> Iterator[str]:
    ages = [plan.vaccine.mcv1_age, plan.vaccine.mcv2_age]
    for strategy in plan.strategy:
        ages += [age for age in (strategy.vaccine.mcv1_age, strategy.vaccine.mcv2_age) if age]
    for _, table in _tables(plan):
        ages += [campaign.ages for campaign in table.campaigns or ()]
        ages += [booster.age for booster in table.boosters or ()]
    written = {age.text: age for age in ages if isinstance(age, AgeRange)}
    ends = {text: age.bare_end for text, age in written.items()}
    bare = [(str(age), end) for age in ages if isinstance(age, AgeRange) and (end := ends[age.text])]
    if bare:
        texts = [show(text) + (f" ({count} times)" if count > 1 else "") for (text, _), count in Counter(bare).items()]
        end = bare[0][1]
        yield (
            f"Ages {_some(texts)}: ranges are in completed years, so one that ends at {end} years includes "
            f'{end}-year-olds. If you mean under {end}, end it with "<{end} years"; if not, "<{end + 1} years".'
        )


def _late_opening(plan: PlanTables) -> Iterator[str]:
    mcv1 = plan.history.mcv1
    if mcv1 is None or plan.history.introduced is not None:
        return
    year, share = min(mcv1.items()) if isinstance(mcv1, dict) else (plan.years.first, mcv1)
    if share > HIGH_OPENING:
        yield Message(
            f"First-dose coverage opens at {share:.0%} in {year}, and nobody is vaccinated before then. If vaccination "
            "began earlier, this hides the adults' immunity gap.",
            "Set history.introduced to the year it began.",
            place="history.introduced",
        )


def _campaigns_stop(plan: PlanTables) -> Iterator[str]:
    comparator, years = plan.strategy[0], plan.years
    past = [int(time) for campaign in plan.history.campaigns for time in campaign.times(years.decision - 1)]
    ahead = plan.history.campaigns if comparator.campaigns is None else comparator.campaigns
    continued = any(campaign.count(years.last) > campaign.count(years.decision - 1) for campaign in ahead)
    meant = RULES[plan.format].campaigns_may_stop and comparator.campaigns is not None
    if past and max(past) >= years.decision - RECENT_YEARS and not continued and not meant:
        yield Message(
            f"History has a campaign as recently as {max(past)}, but the comparator, {show(comparator.name)}, has "
            f"none from {years.decision} on. Past campaigns do not repeat by themselves, so the other strategies may "
            "look better than they are.",
            'To continue them, give the comparator a campaign with every = "3 years".',
            place="strategy.0.campaigns",
        )


def _campaigns_forgotten(plan: PlanTables) -> Iterator[str]:
    """A strategy follows history where it is silent, and not the comparator, as its author may well expect."""
    comparator, years = plan.strategy[0], plan.years
    continued = any(each.count(years.last) > each.count(years.decision - 1) for each in plan.history.campaigns)
    silent = [show(strategy.name) for strategy in plan.strategy[1:] if strategy.campaigns is None]
    if comparator.campaigns and silent and not continued:
        yield Message(
            f"No campaigns are held under {_some(silent)}: a strategy does not take them over from the comparator, "
            f"{show(comparator.name)}.",
            "To keep them, copy its campaigns; if you mean none, write campaigns = [].",
            place="strategy.campaigns",
        )


def _likely_slips(plan: PlanTables) -> Iterator[str]:
    for label, table in _tables(plan):
        campaigns = table.campaigns or ()
        if empty := [campaign.date for campaign in campaigns if campaign.doses == 0]:
            yield f"In {label}, campaigns with doses = 0 have no effect: {_some(empty)}. Give the number of doses."
        if old := [campaign.date for campaign in campaigns if str(campaign.ages) in ("6-59 years", "9-59 years")]:
            yield f"In {label}, campaigns run to 59 years of age: {_some(old)}. Did you mean 59 months?"


def _out_of_reach(plan: PlanTables) -> Iterator[str]:
    for label, table in _tables(plan):
        vaccine, offered = plan.vaccine, dict(coverages(table))
        if isinstance(table, Strategy):
            vaccine = plan.vaccine_for(table)
            if {"unreachable", "coverage_factor"} & set(table.vaccine.given()):
                offered = _inherited(plan, table) | offered
        cap, factor = 1 - bounds(vaccine.unreachable)[1], bounds(vaccine.coverage_factor)[1]
        peaks = {key[0]: peak for key, coverage in offered.items() if (peak := _peak(coverage)) * factor > cap + 1e-12}
        if peaks:
            drawn = len(set(bounds(vaccine.unreachable))) > 1 or len(set(bounds(vaccine.coverage_factor))) > 1
            listed = ", ".join(f"{key} reaches {100 * peak:.4g}%" for key, peak in peaks.items())
            yield (
                f"In {label}, {listed}, but vaccine.unreachable leaves only {100 * cap:.4g}% within reach"
                f"{' in some draws' if drawn else ''}. Coverage is capped there."
            )


def _peak(coverage: float | dict[int, float]) -> float:
    return max(coverage.values()) if isinstance(coverage, dict) else coverage


def _inherited(plan: PlanTables, strategy: Strategy) -> dict[tuple[str | int, ...], float | dict[int, float]]:
    """The part of history's coverage that a strategy carries on with."""
    result: dict[tuple[str | int, ...], float | dict[int, float]] = {}
    for key, coverage in coverages(plan.history):
        if getattr(strategy, str(key[0])) is not None:
            continue
        if isinstance(coverage, dict):
            since = min(plan.years.decision, max(coverage))
            coverage = {year: share for year, share in coverage.items() if year >= since}
        result[key] = coverage
    return result


def _campaign_dates(plan: PlanTables) -> Iterator[str]:
    decision, last = plan.years.decision, plan.years.last
    for label, table in _tables(plan):
        dates = [campaign.date for campaign in table.campaigns or ()]
        if late := [date for date in dates if date.year > last]:
            yield f"In {label}, campaigns dated after years.last ({last}) change no year that is shown: {_some(late)}."
        if isinstance(table, Strategy) and (early := [date for date in dates if date.year < decision]):
            yield (
                f"In {label}, repeating campaigns start before the decision: {_some(early)}. They keep their rhythm, "
                f"but only the rounds from {decision} on are held. Put earlier rounds in [history]."
            )
        for key, coverage in coverages(table):
            if isinstance(coverage, dict) and min(coverage) > last:
                effect = "it has no effect" if table is plan.history else "the run ends on the way to it"
                yield f"In {label}, the coverage of {key[0]} is all for years after years.last ({last}), so {effect}."
    followed = any(strategy.campaigns is None for strategy in plan.strategy)
    from_file = any(source.key == "history.campaigns" for source in plan.sources)
    if (
        followed
        and from_file
        and (dates := [c.date for c in plan.history.campaigns if decision <= c.date.year <= last])
    ):
        yield (
            f"The file of history.campaigns has rounds from the decision on ({_some(dates)}). They are held in every "
            "strategy that sets no campaigns of its own; campaigns = [] leaves them out."
        )
    replaced = all(strategy.campaigns is not None for strategy in plan.strategy)
    if replaced and (dates := [c.date for c in plan.history.campaigns if decision <= c.date.year <= last]):
        yield (
            f"History's campaigns from the decision on ({_some(dates)}) have no effect, because every strategy has "
            "campaigns of its own. Add them to the strategies that should hold them."
        )


def _lone_phases(plan: PlanTables) -> Iterator[str]:
    past = [campaign.phase_of for campaign in plan.history.campaigns]
    ahead = {campaign.phase_of for strategy in plan.strategy for campaign in strategy.campaigns or ()}
    for label, table in _tables(plan):
        own = Counter(c.phase_of for c in table.campaigns or () for _ in range(2 if c.every else 1))
        others = ahead if table is plan.history else past
        if lone := [show(name) for name, count in own.items() if name and count == 1 and name not in others]:
            yield f"In {label}, only one round has phase_of = {_some(lone)}. Phases must share exactly the same label."


def _no_such_dose(plan: PlanTables) -> Iterator[str]:
    for strategy in plan.strategy:
        for key in strategy.vaccine.given():
            dose = key.partition("_")[0]
            if dose in ("mcv1", "mcv2") and getattr(strategy, dose) is None and getattr(plan.history, dose) is None:
                yield (
                    f"In strategy {show(strategy.name)}, {key} has no effect, because nobody gets that dose. "
                    f'Give the strategy a coverage, such as {dose} = "80%".'
                )


def _even_nation(plan: PlanTables) -> Iterator[str]:
    """What needs communities that differ, in a plan where they do not."""
    posterior = plan.uncertainty.posterior
    drawn = "access.spread" in plan.left_to_priors() or (posterior and "access.spread" in posterior.columns)
    unequal = drawn or bounds(plan.access.spread)[1] > 0
    settled = plan.is_written("access.spread") or "access.spread" in plan.fit.fixed
    if posterior and unequal and not drawn and not settled:
        yield (
            "uncertainty.posterior has no draws of access.spread, so it was probably fitted to an evenly mixed nation, "
            "which this plan is not. Remove it or fit again; or set spread = 0 under [access]."
        )
    changed = {each.name: _peak(each.access.spread) for each in plan.strategy if each.access}
    fix = "Set spread under [access], such as 0.6."
    if not unequal and not any(changed.values()) and plan.access.mixing != Access().mixing:
        yield Message("access.mixing has no effect, because all communities are alike.", fix, place="access.spread")
    for label, table in _tables(plan):
        own = isinstance(table, Strategy) and changed.get(table.name)
        dates = [each.date for each in table.campaigns or () if (each.least_reached or 1) < 1]
        if dates and not unequal and not own:
            cause = (
                f"In {label}, campaigns are aimed at the least-reached ({_some(dates)}), but all communities are "
                "alike, so they reach an ordinary part of the nation."
            )
            yield Message(cause, fix, place="access.spread")
    for strategy in plan.strategy:
        if strategy.access and not drawn:
            spread = strategy.access.spread
            aims = set(spread.values()) if isinstance(spread, dict) else {spread}
            if aims == set(bounds(plan.access.spread)):
                yield f"In strategy {show(strategy.name)}, access.spread has no effect, because it is the plan's own."
            elif not unequal:
                cause = f"Strategy {show(strategy.name)} widens the gap between communities: the plan starts with none."
                yield Message(cause, fix, place="access.spread")


def _without_effect(plan: PlanTables) -> Iterator[str]:
    population, disease = plan.population, plan.disease
    if population.file and not population.country and "contacts" not in population.model_fields_set:
        yield (
            "The population file comes with no country or contacts, so all ages mix evenly. Set population.contacts "
            'to a similar country, or to "homogeneous" if that is what you mean.'
        )
    if disease.seasonal_peak and not bounds(disease.seasonality)[1]:
        yield "disease.seasonal_peak has no effect, because disease.seasonality is 0."
    vaccines = [plan.vaccine, *map(plan.vaccine_for, plan.strategy)]
    rates = [disease.waning, *(v.waning for v in vaccines), *(v.waning_two_doses or 0.0 for v in vaccines)]
    if any(bounds(v.boosting)[1] for v in vaccines) and not any(bounds(rate)[1] for rate in rates):
        yield "vaccine.boosting has no effect, because it slows waning and nothing wanes. Set vaccine.waning."
    if plan.uncertainty.draws and not plan.draws:
        yield Message(
            f"uncertainty.draws = {plan.uncertainty.draws}, but no input is uncertain, so no draws are run.",
            "Give an input a range, such as r0 = { low = 12, high = 18 }.",
            place="uncertainty.draws",
            value=plan.uncertainty.draws,
        )
    if plan.uncertainty.outbreak_size != Uncertainty().outbreak_size and not plan.uncertainty.stochastic:
        yield "uncertainty.outbreak_size has no effect without stochastic = true."
    if plan.uncertainty.stochastic and not plan.draws:
        yield "uncertainty.stochastic has no effect with draws = 0, because the central run is deterministic."
    if not plan.uncertainty.draws and "draws" in plan.uncertainty.model_fields_set and (keys := plan.uncertain()):
        values = "central values" if plan.left_to_priors() else "midpoints of the ranges"
        yield f"uncertainty.draws = 0, so only the {values} are used: {_some(keys)}."
    if not any(table.campaigns or getattr(table, "response", None) for _, table in _tables(plan)):
        usual = format_default(plan, "vaccine.zero_dose_odds")
        if any(each.zero_dose_odds != usual for each in vaccines):
            yield "vaccine.zero_dose_odds has no effect, because the plan has no campaigns."

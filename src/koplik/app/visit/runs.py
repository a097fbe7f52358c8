"""A visitor's runs: the answer that follows each change, and the whole run that downloads hold."""

from dataclasses import replace

from koplik.plan import Plan
from koplik.planning.engine.follow_up import YEARS
from koplik.planning.engine.memory import NO_BEARING, Memory, setting_of
from koplik.planning.engine.projection import MANY_DRAWS
from koplik.planning.engine.work import check_work
from koplik.planning.fit.automatic import Calibration, calibrated
from koplik.planning.record import record_of
from koplik.planning.result import Result, amended
from koplik.planning.run import run, run_calibrated
from koplik.threads import Progress

LIVE_YEARS = 12_000
"""Draws × regions × years that one strategy may take after a change: about 0.3 s of CPU."""
MOST_YEARS = 100_000
"""The same, up to which the page waits for the fewest draws. Past it, it shows the central run."""


def live_draws(plan: Plan) -> int:
    """As many of the plan's draws as fit. It goes by the plan alone, so that every computer shows the same numbers."""
    each = (plan.years.last - plan.years.decision + 1 + YEARS) * max(len(plan.regions), 1)
    fewest = min(plan.draws, MANY_DRAWS)  # Fewer would be little quicker, since they have double precision.
    return min(plan.draws, max(LIVE_YEARS // each // 8 * 8, fewest)) if fewest * each <= MOST_YEARS else 0


class Runs:
    """The latest of each kind, with the plan that it was for."""

    def __init__(self) -> None:
        self._memory = Memory()
        self._calibration: tuple[Plan, Calibration] | None = None
        self._live: tuple[Plan, Result] | None = None
        self._whole: tuple[Plan, Result] | None = None

    @property
    def latest(self) -> Result | None:
        return self._live[1] if self._live else None

    def live(self, plan: Plan, progress: Progress) -> Result:
        if (result := _known(self._live, plan)) is None:
            calibration = self._calibrated(plan, progress)
            check_work(calibration.plan, None)
            self._memory = self._memory.turned_to(calibration.plan)
            result = run_calibrated(calibration, self._memory, progress)
            if plan.draws and not result.plan.draws:  # The plan itself did not ask for none.
                own = tuple(each for each in result.warnings if "draws = 0" not in each)
                result = amended(result, warnings=own)
            self._live = plan, result
        return result

    def _calibrated(self, plan: Plan, progress: Progress) -> Calibration:
        """With the draws that fit. The comparator bears on it where reports reach past the decision."""
        if self._calibration:
            before, found = self._calibration
            if setting_of(before) == setting_of(plan) and before.strategy[0] == plan.strategy[0]:
                return replace(
                    found, plan=found.plan.model_copy(update={key: getattr(plan, key) for key in NO_BEARING})
                )
        count = live_draws(plan)
        found = calibrated(plan if count == plan.draws else plan.changed({"uncertainty.draws": count}), progress)
        self._calibration = plan, found
        return found

    def whole(self, plan: Plan, progress: Progress) -> Result:
        """What `koplik run` gives."""
        if (live := _known(self._live, plan)) and live.plan.draws == plan.draws:
            return replace(live, record=record_of(plan, live.warnings) | live.record)
        result = self.finished(plan) or run(plan, progress=progress)
        self._whole = plan, result
        return result

    def finished(self, plan: Plan) -> Result | None:
        """The whole run, if it has been done apart from the live one."""
        return _known(self._whole, plan)


def _known(kept: tuple[Plan, Result] | None, plan: Plan) -> Result | None:
    return kept[1] if kept and kept[0] == plan else None

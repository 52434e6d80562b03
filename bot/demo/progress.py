"""How far the newcomer has got, read from the requester's newest case."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.demo.cast import HOME, Cast
from bot.demo.second_act import ENDOSCOPY
from engine.referrals.terms import Outcome
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, was_sent
from engine.services.cases.worklists import newest_case
from engine.services.network.options import option_list
from engine.services.people.staff import staff_by_id

EXAMPLE_REQUEST = "/encaminhar 0304020010; Sobradinho; verde; JS"
# A refusal counts at once, but its phone stays in view this long for the reason to be tapped.
_TIME_FOR_A_REASON = timedelta(seconds=8)


@dataclass(frozen=True)
class Progress:
    # From 1: refer, refuse, confirm, close the month.
    step: int
    # The centres that the newest case has asked, and the one whose phone is in view.
    asked: list[int]
    in_view: int


def progress(work: Work, cast: Cast, since: datetime) -> Progress:
    staff = staff_by_id(work, cast.requesters[HOME].person_id)
    case = newest_case(work, staff, since, but_for=ENDOSCOPY.code) if staff else None
    attempts = [
        attempt for attempt in (case.attempts if case else ()) if was_sent(attempt) and attempt.ibge in cast.providers
    ]
    if case is None or not attempts:
        first = _first_choice(work, cast)
        return Progress(1, [first], first)
    was_refused = any(attempt.outcome == Outcome.REFUSED for attempt in attempts)
    step = (3 if was_refused else 2) if case.asking else 4
    in_view = attempts[-1]
    if step == 3 and len(attempts) > 1 and _owes_a_reason(work, attempts[-2]):
        step, in_view = 2, attempts[-2]
    return Progress(step, list(dict.fromkeys(attempt.ibge for attempt in attempts)), in_view.ibge)


def _owes_a_reason(work: Work, attempt: AttemptView) -> bool:
    unexplained = attempt.outcome == Outcome.REFUSED and not attempt.reason
    return unexplained and attempt.closed_at is not None and work.now - attempt.closed_at < _TIME_FOR_A_REASON


def _first_choice(work: Work, cast: Cast) -> int:
    options = (option.ibge for care in work.network.offered for option in option_list(work, HOME, care))
    return next((ibge for ibge in options if ibge in cast.providers), min(cast.providers))

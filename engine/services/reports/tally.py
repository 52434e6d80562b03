"""The month so far, counted by the database from its indexes, quickly enough for a chat's transaction."""

from collections import Counter
from typing import NamedTuple

from sqlalchemy import ColumnElement, true
from sqlmodel import col, func, select

from engine.network.scope import Scope, ScopeKind
from engine.referrals.terms import Outcome
from engine.runtime.deployment import Work
from engine.services.reports.activity import ANSWERS, BOOKED_ELSEWHERE, Activity, opened_in
from engine.services.reports.window import Window
from engine.store.tables.referrals import Attempt, Referral


class Tally(NamedTuple):
    # The residents' cases by status, and the refusals and silences that they met by outcome.
    cases: Counter[str]
    met: Counter[str]
    # How the requests to the scope's own services ended.
    received: Counter[str]


def tally_of(activity: Activity) -> Tally:
    """The same counts, of a month that has been read in full."""
    met = Counter({outcome: n for outcome, n in activity.met_outcomes.items() if outcome != Outcome.CONFIRMED})
    return Tally(Counter(case.status for case in activity.cases), met, activity.given_outcomes)


def tally_month(work: Work, scope: Scope) -> Tally:
    window = Window.of(work.today, work.now, work.settings.zone)
    closed = (col(Attempt.closed_at) >= window.starts, col(Attempt.closed_at) < window.ends)
    answers = select(col(Attempt.outcome), func.count()).where(*closed).group_by(col(Attempt.outcome))
    here = _within(work, scope, col(Attempt.ibge) + 0)
    if scope.kind is ScopeKind.FACILITY:
        here = col(Attempt.cnes) == scope.key
    received = work.session.exec(answers.where(col(Attempt.outcome).in_(ANSWERS), here, ~BOOKED_ELSEWHERE))
    tally = Tally(Counter(), Counter(), Counter({outcome or "": count for outcome, count in received}))
    if scope.kind is ScopeKind.FACILITY:
        return tally

    # "+ 0" and "|| ''" keep the planner off the indexes by town and by status, which span the whole history.
    resident, status = _within(work, scope, col(Referral.origin) + 0), col(Referral.status).concat("")
    counts = work.session.exec(select(status, func.count()).where(opened_in(window), resident).group_by(status))
    tally.cases.update(dict(counts.all()))
    if scope.kind is not ScopeKind.STATE:
        origin = select(col(Referral.origin)).where(Referral.id == Attempt.referral_id).scalar_subquery()
        answers = answers.where(_within(work, scope, origin))
    met = work.session.exec(answers.where(col(Attempt.outcome).in_((Outcome.REFUSED, Outcome.EXPIRED))))
    tally.met.update({outcome or "": count for outcome, count in met})
    return tally


def _within(work: Work, scope: Scope, town: ColumnElement[int]) -> ColumnElement[bool]:
    return true() if scope.kind is ScopeKind.STATE else town.in_(sorted(work.network.towns_in(scope)))

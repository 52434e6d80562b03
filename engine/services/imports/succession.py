"""When regions come back under other names or codes, roles and subscriptions follow their towns."""

from collections.abc import Mapping, Sequence

from sqlmodel import col, select, update

from engine.runtime.deployment import Work
from engine.store.tables.people import Grant, Invitation, Person, Subscription
from engine.store.tables.reports import ReportRow

# Two regions may swap their codes, and a scope is unique in some tables.
_IN_TRANSIT = "moving:"


def follow(work: Work, heirs: Mapping[str, Sequence[str]]) -> set[str]:
    """Moves what names each old scope to its heirs, the first of which is the main one. Says whose they were."""
    session, moved = work.session, set()
    grants = session.exec(select(Grant).where(col(Grant.scope).in_(heirs))).all()
    granted = {(grant.person_id, grant.role, heir) for grant in grants for heir in heirs[grant.scope]}
    for grant in grants:
        moved.add(session.get_one(Person, grant.person_id).name)
        session.delete(grant)
    session.flush()
    for person_id, role, scope in granted:
        session.merge(Grant(person_id=person_id, role=role, scope=scope))
    for invitation in session.exec(select(Invitation).where(col(Invitation.scope).in_(heirs))).all():
        invitation.scope = heirs[invitation.scope][0]
    _move_reports(work, {old: new[0] for old, new in heirs.items() if len(new) == 1})
    return moved | _move_subscriptions(work, heirs)


def _move_subscriptions(work: Work, heirs: Mapping[str, Sequence[str]]) -> set[str]:
    session = work.session
    leaving = session.exec(select(Subscription).where(col(Subscription.scope).in_(heirs))).all()
    followed = {each.email for each in leaving if not each.ended_at}
    for each in leaving:
        each.scope = _IN_TRANSIT + each.scope
    session.flush()
    taken = set(session.exec(select(Subscription.email, Subscription.scope)))
    for each in leaving:
        old = each.scope.removeprefix(_IN_TRANSIT)
        free = [heir for heir in heirs[old] if (each.email, heir) not in taken]
        taken |= {(each.email, heir) for heir in free}
        # With none free, that address already has its own wish recorded for the new region. This row ends,
        # under a scope that no region has, since emails that were sent refer to it.
        each.scope, each.ended_at = (
            (free[0], each.ended_at) if free else (f"{old} ({each.id})", each.ended_at or work.now)
        )
        session.add_all(Subscription(**each.model_dump(exclude={"id", "scope"}), scope=heir) for heir in free[1:])
    return followed


def _move_reports(work: Work, heir_of: Mapping[str, str]) -> None:
    """So that a region's regulator still opens its earlier reports."""
    reports = work.session.exec(
        select(col(ReportRow.id), col(ReportRow.month), col(ReportRow.scope), col(ReportRow.language))
    ).all()
    taken = {(month, scope, language) for _, month, scope, language in reports}
    for report_id, month, scope, language in reports:
        if scope in heir_of and (month, heir_of[scope], language) not in taken:
            work.session.exec(update(ReportRow).filter_by(id=report_id).values(scope=heir_of[scope]))

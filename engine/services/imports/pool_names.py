"""Demand, agreed references, service limits and plans know a pool by its name alone, and follow it to a new one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from sqlmodel import col, select, update

from engine.errors import Phrase, some_of
from engine.network.catalogue import Care
from engine.runtime.deployment import Work
from engine.services.imports.pooling import PoolKey
from engine.store.tables.network import Offer
from engine.store.tables.plan_records import PlannedPool
from engine.store.tables.plans import Quota
from engine.store.tables.production import AgreedReference, Demand, ServiceLimit

_BY_SUBJECT = (Demand, AgreedReference, ServiceLimit)
_BySubject = type[Demand] | type[AgreedReference] | type[ServiceLimit]


def follow_renamed_pools(work: Work, renamed: Mapping[PoolKey, str]) -> Iterator[Phrase]:
    """Call once the offers bear their new names. It yields notes for the report."""
    in_use = _names_in_use(work)
    heirs = defaultdict(set)
    planned = set(work.session.exec(select(Quota.pool).distinct()))
    for (ibge, cnes, old), new in renamed.items():
        heirs[old].add(new)
        if old in planned:
            _move_plan_quotas(work, old, new, ibge=ibge, cnes=cnes)
    for old, names in sorted(heirs.items()):
        only_heir = min(names) if len(names) == 1 and old not in in_use else None
        if only_heir and old in planned:
            # What is left goes to centres that a plan would open.
            _move_plan_quotas(work, old, only_heir)
        _keep_following_the_plan(work, old, names, is_gone=old not in in_use)
        if not _is_a_care(work, old) and _hand_over(work, old, names, only_heir):
            yield Phrase(
                "The pool {old} is now called {new}. Its demand, references and service limits follow it.",
                old=old,
                new=some_of(names),
            )


def left_behind(work: Work, former_names: set[str]) -> Iterator[Phrase]:
    """A note on the pools that were merged or split, and whose old name some figures still bear."""
    gone = {name for name in former_names - _names_in_use(work) if not _is_a_care(work, name)}
    columns = (*(col(table.subject) for table in _BY_SUBJECT), col(PlannedPool.pool))
    if named := {name for one in columns for name in work.session.exec(select(one).where(one.in_(gone)).distinct())}:
        yield Phrase(
            "These pools no longer exist, but demand, references, limits or an adopted plan still name them: {names}. "
            "Import those figures again, or adopt a new plan.",
            names=some_of(named),
        )


def _names_in_use(work: Work) -> set[str]:
    return set(work.session.exec(select(Offer.pool).distinct()))


def _is_a_care(work: Work, name: str) -> bool:
    """Figures under a care's own key hold whichever pool it draws on."""
    return Care.parse(name).code in work.network.catalogue.procedures


def _move_plan_quotas(work: Work, old: str, new: str, **at: object) -> None:
    for quota in work.session.exec(select(Quota).filter_by(pool=old, **at)).all():
        if same := work.session.get(Quota, (quota.plan_id, quota.origin_ibge, new, quota.ibge, quota.cnes)):
            same.count += quota.count
            work.session.delete(quota)
        else:
            quota.pool = new


def _keep_following_the_plan(work: Work, old: str, names: set[str], *, is_gone: bool) -> None:
    if followed := work.session.get(PlannedPool, old):
        for name in names:
            if work.session.get(PlannedPool, name) is None:
                work.session.add(PlannedPool(pool=name, plan_id=followed.plan_id))
        if is_gone:
            work.session.delete(followed)


def _hand_over(work: Work, old: str, names: set[str], only_heir: str | None) -> bool:
    """A name that has figures of its own keeps them. Returns whether any were handed over."""
    handed = False
    for table in _BY_SUBJECT:
        rows, free = _rows(work, table, old), [name for name in names if not _rows(work, table, name)]
        if rows and free and only_heir:
            work.session.exec(update(table).filter_by(subject=old).values(subject=only_heir))
            handed = True
        # Copied, demand would count twice.
        elif rows and free and table is not Demand:
            work.session.add_all(table(**{**row, "subject": name}) for row in rows for name in free)
            handed = True
    return handed


def _rows(work: Work, table: _BySubject, subject: str) -> list[dict[str, Any]]:
    work.session.flush()
    return [dict(row) for row in work.session.connection().execute(select(table).filter_by(subject=subject)).mappings()]

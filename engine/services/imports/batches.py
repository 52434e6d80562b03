"""Production in batches, each one file's care in one state and month, and which batch replaces which."""

import hashlib
import marshal
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from sqlalchemy import select
from sqlmodel import col

from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.store.tables.production import Production, ProductionBatch

# The fields of `engine.sources.production.Cell`, then the count and its elective part.
Sum = tuple[int | None, int, str, str, str, bool, int, int | None]
_SUM_FIELDS = ("residence_ibge", "care_ibge", "cnes", "procedure", "cbo", "by_apac", "count", "elective")
# Sums are about the same thing if they agree in these first fields.
_IDENTITY = 5


@dataclass(eq=False)
class Batch:
    about: ProductionBatch
    # Stored batches are fetched only when they must be compared, and new ones are kept compressed.
    sums: Callable[[], list[Sum]]
    stored: bool = False

    @classmethod
    def new(cls, about: ProductionBatch, sums: list[Sum]) -> "Batch":
        # Version 2 writes equal values alike, wherever they lie in memory.
        packed = zlib.compress(marshal.dumps(sums, 2), 1)
        about.digest = hashlib.sha256(packed).hexdigest()
        return cls(about, lambda: marshal.loads(zlib.decompress(packed)))


@dataclass
class Changes:
    added: list[Batch]
    removed: list[Batch]
    # The new batches that replace something, and those that were stored already.
    corrections: int = 0
    repeats: int = 0
    # Files that have a few rows about the same things as a new one's, and stay whole.
    overlapping: set[str] = field(default_factory=set)


class _Relation(Enum):
    APART = auto()
    OVERLAPS = auto()
    REPLACES = auto()
    AMENDS = auto()


def plan_changes(work: Work, batches: Sequence[Batch], *, replace_all: bool) -> Changes:
    stored = [_stored(work, about) for about in work.session.scalars(select(ProductionBatch))]
    standing = [] if replace_all else list(stored)
    changes = Changes([], [])
    for new in batches:
        peers = [old for old in standing if _same_series(old.about, new.about)]
        if any(
            old.about.digest == new.about.digest and old.about.system == new.about.system for old in peers
        ) or _is_all_of(peers, new):
            changes.repeats += 1
            continue
        relations = {old: _relation(old, new) for old in peers}
        corrected = [old for old in peers if relations[old] in (_Relation.REPLACES, _Relation.AMENDS)]
        standing = [batch for batch in standing if batch not in corrected]
        standing += [*(_without(old, new) for old in corrected if relations[old] is _Relation.AMENDS), new]
        changes.corrections += bool(corrected)
        changes.overlapping |= {old.about.file for old in peers if relations[old] is _Relation.OVERLAPS}
    changes.added = [batch for batch in standing if not batch.stored]
    changes.removed = [batch for batch in stored if batch not in standing]
    return changes


def apply_changes(work: Work, changes: Changes) -> None:
    for batch in changes.removed:
        bulk.delete(work, Production, ["batch_id"], [(batch.about.id,)])
        work.session.delete(batch.about)
    for batch in changes.added:
        work.session.add(batch.about)
        work.session.flush()
        head = (batch.about.id, batch.about.competence)
        bulk.insert(work, Production, ("batch_id", "competence", *_SUM_FIELDS), (head + each for each in batch.sums()))
    for month in {batch.about.competence for batch in changes.added}:
        _count_apac_once(work, month)


def _same_series(old: ProductionBatch, new: ProductionBatch) -> bool:
    def may_match(one: str, other: str) -> bool:
        return one == other or not (one and other)

    same_place_and_time = (old.competence, old.uf) == (new.competence, new.uf)
    return same_place_and_time and may_match(old.system, new.system) and may_match(old.part, new.part)


def _is_all_of(peers: Sequence[Batch], new: Batch) -> bool:
    """Whether a table that names no system has just what the month's files have together, as a download does."""
    return bool(peers) and not new.about.system and _figures(peers) == _figures([new])


def _figures(batches: Sequence[Batch]) -> Counter[tuple[object, ...]]:
    figures: Counter[tuple[object, ...]] = Counter()
    for batch in batches:
        for *about, count, elective in batch.sums():
            figures[*about, "all"] += count
            figures[*about, "elective"] += count if elective is None else elective
    return figures


def _relation(old: Batch, new: Batch) -> _Relation:
    # DATASUS has one SIH and one SIA file a state and month, but an APAC file for each kind of care.
    if old.about.official and new.about.official and new.about.system != "APAC":
        return _Relation.REPLACES
    before, after = _identities(old), _identities(new)
    common = len(before & after)
    if 2 * common >= len(before):
        return _Relation.REPLACES
    same_name = old.stored and old.about.file == new.about.file
    if same_name and {each[3] for each in before} & {each[3] for each in after}:
        return _Relation.REPLACES
    if not common:
        return _Relation.APART
    # An extract, such as one hospital's corrected figures, or two exports that both hold some hospitals.
    if 2 * common >= len(after) or _counts(old, after) == _counts(new, before):
        return _Relation.AMENDS
    return _Relation.OVERLAPS


def _counts(batch: Batch, among: set[tuple[object, ...]]) -> Counter[tuple[object, ...]]:
    counts: Counter[tuple[object, ...]] = Counter()
    for each in batch.sums():
        if each[:_IDENTITY] in among:
            counts[each[:_IDENTITY]] += each[6]
    return counts


def _identities(batch: Batch) -> set[tuple[object, ...]]:
    return {each[:_IDENTITY] for each in batch.sums()}


def _without(old: Batch, new: Batch) -> Batch:
    amended = _identities(new)
    about = ProductionBatch(**old.about.model_dump(exclude={"id"}))
    return Batch.new(about, [each for each in old.sums() if each[:_IDENTITY] not in amended])


def _stored(work: Work, about: ProductionBatch) -> Batch:
    query = select(*(getattr(Production, name) for name in _SUM_FIELDS)).where(col(Production.batch_id) == about.id)
    return Batch(about, lambda: list(map(tuple, work.session.connection().execute(query))), stored=True)


def _count_apac_once(work: Work, month: int) -> None:
    """SIA lists each APAC's main procedure too. Where both files are in, APAC's figure stands."""
    apac = select(col(ProductionBatch.id)).filter_by(system="APAC", competence=month)
    listed = select(col(Production.cnes), col(Production.procedure)).where(col(Production.batch_id).in_(apac))
    if not (pairs := set(map(tuple, work.session.connection().execute(listed.distinct())))):
        return
    others = select(col(Production.id), col(Production.cnes), col(Production.procedure)).where(
        col(Production.competence) == month, col(Production.by_apac), col(Production.batch_id).not_in(apac)
    )
    twice = [(row_id,) for row_id, cnes, code in work.session.connection().execute(others) if (cnes, code) in pairs]
    bulk.delete(work, Production, ["id"], twice)

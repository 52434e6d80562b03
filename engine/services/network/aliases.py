"""What an office's own names and codes for procedures mean. Each is mapped once, and every import remembers it."""

from typing import NamedTuple

from sqlmodel import col, select

from engine.errors import InputError, Phrase
from engine.network.catalogue import Care
from engine.network.text import fold
from engine.referrals.privacy import one_line
from engine.runtime.deployment import Work
from engine.store.tables.capacity import ProcedureAlias

LONGEST_NAME = 300


class Alias(NamedTuple):
    name: str
    # None where its rows are left out.
    care: Care | None
    mapped_by: str


def alias_key(name: str) -> str:
    """A spreadsheet drops a code's leading zeros."""
    key = fold(one_line(name, LONGEST_NAME))
    return key.lstrip("0") if key.isdigit() else key


def aliases(work: Work) -> dict[str, Alias]:
    """By `alias_key`."""
    rows = work.session.exec(select(ProcedureAlias).order_by(col(ProcedureAlias.key)))
    return {
        row.key: Alias(row.name, Care(row.procedure, row.cbo) if row.procedure else None, row.mapped_by) for row in rows
    }


def remember(work: Work, name: str, care: Care | None, by: str) -> None:
    """What was imported under an earlier meaning stays as it is. The caller checks who may do this."""
    if not alias_key(name):
        raise InputError(Phrase("Give the name as the file has it."))
    code, cbo = care or ("", "")
    shown = one_line(name, LONGEST_NAME)
    work.session.merge(
        ProcedureAlias(key=alias_key(name), name=shown, procedure=code, cbo=cbo, mapped_by=by, mapped_at=work.now)
    )


def forget(work: Work, name: str) -> None:
    if (row := work.session.get(ProcedureAlias, alias_key(name))) is None:
        raise InputError(Phrase("The name “{name}” is not mapped.", name=one_line(name, LONGEST_NAME)))
    work.session.delete(row)

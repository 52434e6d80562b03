"""Everything stored or printed that depends on the secret key, and what a change of key must do about each.

A column that is encrypted, or holds a keyed hash, belongs here. A test fails for one whose name says so and is missing.
Patients' private links, invitations and sign-ins are random and stored as plain digests, so no key affects them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from sqlalchemy import Column, LargeBinary
from sqlmodel import col, delete, select, update

from engine.messaging import contacts
from engine.runtime.deployment import Work
from engine.runtime.keys import Keys
from engine.services.patients import audit, by_phone, paperwork, private_link, records, request
from engine.store.tables import all_tables
from engine.store.tables.jobs import JobRow, UploadPiece
from engine.store.tables.patients import PatientRow, PhoneQuestion

# Each "table.column", with the purpose of its key. An empty value stays empty, and in a JSON column only the member
# "sealed" is encrypted.
ENCRYPTED = {
    "patient.sealed": records.SEALED,
    "patient.link_sealed": private_link.SEALED,
    "case_request.sealed": request.SEALED,
    "request_file.sealed": paperwork.SEALED,
    "patient_notice.sealed": by_phone.SEALED,
    "identity_access.sealed_reason": audit.SEALED,
    "outbox.payload": "outbox",
    "inbox.payload": "outbox",
}
# The purposes of signatures that can't be made again, because they have left the deployment or what they sign is gone.
# Those made with an old key must still be recognised.
SIGNED = {
    "authorization": "the QR code of a printed authorization",
    "imported-row": "referral.import_key, by which a row of a list is known again",
    "unsubscribe": "the link in each monthly email",
}


class Derived(NamedTuple):
    """Columns that are computed again once those of `ENCRYPTED` have the new key, which is the work's own by then."""

    columns: tuple[str, ...]
    # It also takes the old key.
    recompute: Callable[[Work, Keys], object]


def _hash_records(work: Work, _old: Keys) -> None:
    for ids in records.in_batches(work.session.exec(select(PatientRow.id).where(col(PatientRow.marks).is_not(None)))):
        records.rewrite(work, records.load_many(work, ids).values())


def _encrypt_uploads(work: Work, old: Keys) -> None:
    """One that was uploaded before the upgrade is in clear, and its job says so."""
    pieces = select(UploadPiece.job_id, UploadPiece.file, UploadPiece.position)
    for key in work.session.exec(pieces).all():
        if work.session.get_one(JobRow, key[0]).request.get("sealed"):
            piece = work.session.get_one(UploadPiece, tuple(key))
            piece.content = work.keys.encrypt_bytes("upload", old.decrypt_bytes("upload", piece.content))
            work.session.flush()


def _fingerprint(work: Work, _old: Keys) -> None:
    work.facts.key_fingerprint = work.keys.fingerprint


DERIVED = (
    Derived(("patient.marks", "patient_key.key"), _hash_records),
    # They last a day, and a patient who finds one gone is simply asked again.
    Derived(("phone_question.key",), lambda work, _old: work.session.exec(delete(PhoneQuestion))),
    Derived(
        ("contact.sealed", "contact.phone_key", "contact.user_key"),
        lambda work, old: contacts.reseal(work, old, work.keys),
    ),
    Derived(("upload_piece.content",), _encrypt_uploads),
    Derived(("deployment.key_fingerprint",), _fingerprint),
)


def change_key(work: Work, new: Keys) -> None:
    """Brings every column to the new key, within the caller's transaction. The caller keeps the key itself."""
    old, work.keys = work.keys, new
    for name, purpose in ENCRYPTED.items():
        table, _, column = name.partition(".")
        _encrypt_again(work, all_tables().tables[table].columns[column], purpose, old)
    for derived in DERIVED:
        derived.recompute(work, old)


def _encrypt_again(work: Work, column: Column[Any], purpose: str, old: Keys) -> None:
    def again(value: Any) -> Any:
        if isinstance(value, dict):
            return {**value, "sealed": again(value["sealed"])} if "sealed" in value else value
        if isinstance(value, bytes):
            return work.keys.encrypt_bytes(purpose, old.decrypt_bytes(purpose, value))
        return value and work.keys.encrypt(purpose, old.decrypt(purpose, value))

    [key] = column.table.primary_key
    work.session.flush()
    ids = work.session.scalars(select(key)).all()
    # Files are read one at a time.
    for batch in ([each] for each in ids) if isinstance(column.type, LargeBinary) else records.in_batches(ids):
        for row_id, value in work.session.execute(select(key, column).where(key.in_(batch))).all():
            if (changed := again(value)) != value:
                work.session.execute(update(column.table).where(key == row_id).values({column: changed}))

"""Everything stored or printed that depends on the secret key, and what a change of key must do about each.

A column that is encrypted, or holds a keyed hash, belongs here. `operations.rotation` acts on these lists.
Patients' private links, invitations and sign-ins are random and stored as plain digests, so no key affects them.
"""

from collections.abc import Callable
from typing import NamedTuple

from sqlmodel import col, delete, select

from engine.messaging import contacts
from engine.runtime.deployment import Work
from engine.runtime.keys import Keys
from engine.services.patients import audit, by_phone, paperwork, private_link, records, request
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
    "upload_piece.content": "upload",
}
# These hold a `Keys.lasting_hash`, of a text that is not kept.
LASTING_HASHES = (
    "referral.import_key",
    *("registry_chain.sent_hash", "registry_chain.sending_hash", "registry_chain.refused_hash"),
)
# The purposes of signatures that have left the deployment. `Keys.has_signed` accepts those of a former key.
SIGNED = {
    "authorization": "the QR code of a printed authorization",
    "unsubscribe": "the link in each monthly email",
}


class Derived(NamedTuple):
    """Columns that are computed again in the transaction that changes the key, which is the work's own by then."""

    columns: tuple[str, ...]
    # It also takes the old key.
    recompute: Callable[[Work, Keys], object]


def _hash_records(work: Work, _old: Keys) -> None:
    for ids in records.in_batches(work.session.exec(select(PatientRow.id).where(col(PatientRow.marks).is_not(None)))):
        records.rewrite(work, records.load_many(work, ids).values())


DERIVED = (
    Derived(("patient.marks", "patient_key.key"), _hash_records),
    # They last a day, and a patient who finds one gone is simply asked again.
    Derived(("phone_question.key",), lambda work, _old: work.session.exec(delete(PhoneQuestion))),
    Derived(
        ("contact.sealed", "contact.phone_key", "contact.user_key"),
        lambda work, old: contacts.reseal(work, old, work.keys),
    ),
)

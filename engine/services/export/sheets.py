"""Cases, attempts and accesses to identities, as the rows of a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from typing import TextIO

from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.export.safe_csv import write_rows
from engine.services.export.selection import Cases
from engine.services.patients.audit import all_accesses

Rows = Iterator[Sequence[object]]


def case_rows(work: Work, cases: Cases) -> Rows:
    yield (
        *("code", "status", "priority", "opened_at", "origin_ibge", "origin", "procedure", "cbo", "procedure_name"),
        *("attempts", "destination_ibge", "destination_cnes", "destination", "tier", "km", "km_estimated"),
        *("confirmed_at", "visit_day", "visit_time", "periods", "protocol", "cancel_reason", "changed_at"),
    )
    network = work.network
    for case, attempts in cases:
        booked = next((attempt for attempt in attempts if attempt.id == case.confirmed_attempt_id), None)
        trip = (
            (
                *booked.destination,
                network.destination_name(booked.destination),
                booked.tier,
                booked.km,
                booked.estimated,
            )
            if booked
            else (None,) * 6
        )
        hour = f"{case.visit_time:%H:%M}" if case.visit_time else case.visit_part
        yield (
            *(case.code, case.status, Priority(case.priority).name.lower(), case.opened_at),
            *(case.origin, network.places[case.origin].name, case.procedure, case.cbo, case.procedure_name),
            *(len(attempts), *trip, case.confirmed_at, case.visit_day, hour, case.periods),
            *(case.protocol, case.cancel_reason, case.changed_at),
        )


def attempt_rows(work: Work, cases: Cases) -> Rows:
    yield (
        *("code", "attempt", "origin_ibge", "procedure", "cbo", "destination_ibge", "destination_cnes", "destination"),
        *("tier", "km", "km_estimated", "asked_at", "closed_at", "outcome", "reason", "answered_by", "phoned"),
    )
    for case, attempts in cases:
        for number, attempt in enumerate(attempts, 1):
            yield (
                *(case.code, number, case.origin, case.procedure, case.cbo, *attempt.destination),
                *(work.network.destination_name(attempt.destination), attempt.tier, attempt.km, attempt.estimated),
                *(attempt.opened_at, attempt.closed_at, attempt.outcome, attempt.reason),
                *(attempt.answered_by, attempt.phoned),
            )


def access_rows(work: Work) -> Rows:
    yield "code", "at", "action", "person_id", "person", "record"
    for code, access in all_accesses(work):
        yield code, access.at, access.kind, access.actor_id, access.actor, access.patient_id


def write_csv(file: TextIO, rows: Iterable[Sequence[object]], zone: tzinfo, *, semicolons: bool = False) -> None:
    """With semicolons come decimal commas, as a spreadsheet set to Portuguese expects."""
    write_rows(file, ((_cell(value, zone, semicolons) for value in row) for row in rows), ";" if semicolons else ",")


def _cell(value: object, zone: tzinfo, decimal_comma: bool) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return f"{value:.1f}".replace(".", ",") if decimal_comma else round(value, 1)
    if isinstance(value, datetime):
        return f"{value.astimezone(zone):%Y-%m-%d %H:%M:%S}"
    return value

"""A FHIR R4 bundle: a ServiceRequest a case, and a Task an attempt."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any, TextIO
from uuid import NAMESPACE_URL, uuid5

from engine.network.options import Destination
from engine.referrals.terms import Outcome, Priority, Status
from engine.runtime.deployment import Work
from engine.services.export.selection import Cases
from engine.store.tables.referrals import Attempt, Referral

Element = dict[str, Any]

# The national health data network's (RNDS) names for Brazil's tables.
BRAZIL = "http://www.saude.gov.br/fhir/r4"
_SIGTAP, _CBO = f"{BRAZIL}/CodeSystem/BRTabelaSUS", f"{BRAZIL}/CodeSystem/BRCBO"
_CNES = "http://rnds.saude.gov.br/fhir/r4/NamingSystem/cnes"
_IBGE = "urn:encaminha:ibge"
_ABSENT = "http://hl7.org/fhir/StructureDefinition/data-absent-reason"

_PRIORITIES: dict[int, str] = {
    Priority.RED: "stat",
    Priority.YELLOW: "urgent",
    Priority.GREEN: "routine",
    Priority.BLUE: "routine",
}
_REQUEST_STATUSES: dict[str, str] = {
    Status.SEARCHING: "active",
    Status.EXHAUSTED: "on-hold",
    Status.WAITING: "on-hold",
    Status.ESCALATED: "active",
    Status.CONFIRMED: "active",
    Status.ATTENDED: "completed",
    Status.NO_SHOW: "on-hold",
    Status.CANCELLED: "revoked",
}
_TASK_STATUSES: dict[str | None, str] = {
    None: "requested",
    Outcome.CONFIRMED: "accepted",
    Outcome.REFUSED: "rejected",
    Outcome.EXPIRED: "failed",
    Outcome.FULL: "cancelled",
    Outcome.SKIPPED: "cancelled",
    Outcome.WITHDRAWN: "cancelled",
}
# What became of an accepted task.
_ENDINGS: dict[str, str] = {Status.ATTENDED: "completed", Status.NO_SHOW: "failed", Status.CANCELLED: "cancelled"}


def write_bundle(file: TextIO, work: Work, cases: Cases) -> None:
    """Streamed, an entry a line."""
    bundle = {"resourceType": "Bundle", "type": "collection", "timestamp": _moment(work, work.now)}
    file.write(json.dumps(bundle).removesuffix("}"))
    # FHIR allows no empty list, so this one opens with its first entry.
    before, after = ', "entry": [\n', "}\n"
    for resource in _resources(work, cases):
        entry = {"fullUrl": f"urn:uuid:{resource['id']}", "resource": pruned(resource)}
        file.write(before + json.dumps(entry, ensure_ascii=False))
        before, after = ",\n", "\n]}\n"
    file.write(after)


def _resources(work: Work, cases: Cases) -> Iterator[Element]:
    # The same case has the same id in every export, and no other deployment's has.
    namespace = uuid5(NAMESPACE_URL, f"encaminha:{_first_fingerprint(work)}")
    for case, attempts in cases:
        request_id = uuid5(namespace, case.code)
        yield {"resourceType": "ServiceRequest", "id": str(request_id), **_request(work, case)}
        for number, attempt in enumerate(attempts, 1):
            yield {
                "resourceType": "Task",
                "id": str(uuid5(namespace, f"{case.code}/{number}")),
                "focus": {"reference": f"urn:uuid:{request_id}", "type": "ServiceRequest"},
                **_task(work, case, attempt),
            }


def _first_fingerprint(work: Work) -> str:
    return work.keys.generations[0].fingerprint if work.facts.former_keys else work.facts.key_fingerprint


def _request(work: Work, case: Referral) -> Element:
    town = work.network.places[case.origin]
    return {
        "meta": {"tag": [_own("status", case.status), _own("priority", Priority(case.priority).name.lower())]},
        "identifier": [
            {"system": "urn:encaminha:case", "value": case.code},
            case.protocol and {"system": "urn:encaminha:protocol", "value": case.protocol},
        ],
        "status": _REQUEST_STATUSES[case.status],
        "intent": "order",
        "priority": _PRIORITIES[case.priority],
        "code": {"coding": [{"system": _SIGTAP, "code": case.procedure}], "text": case.procedure_name},
        "subject": {"type": "Patient", "extension": [{"url": _ABSENT, "valueCode": "masked"}]},
        "occurrenceDateTime": _visit(work, case),
        "authoredOn": _moment(work, case.opened_at),
        "requester": _organization(_IBGE, str(town.ibge), str(town)),
        "performerType": case.cbo and {"coding": [{"system": _CBO, "code": case.cbo}]},
        "performer": [case.destination and _destination(work, case.destination)],
    }


def _task(work: Work, case: Referral, attempt: Attempt) -> Element:
    status, reason, changed_at = _TASK_STATUSES[attempt.outcome], attempt.reason, attempt.closed_at
    if attempt.id == case.confirmed_attempt_id and case.status in _ENDINGS:
        status, changed_at = _ENDINGS[case.status], case.changed_at
        reason = Status.NO_SHOW if case.status == Status.NO_SHOW else case.cancel_reason
    return {
        "status": status,
        "statusReason": reason and {"coding": [_own("reason", reason)]},
        "businessStatus": attempt.outcome and {"coding": [_own("outcome", attempt.outcome)]},
        "intent": "order",
        "priority": _PRIORITIES[case.priority],
        "code": {"coding": [{"system": "http://hl7.org/fhir/CodeSystem/task-code", "code": "fulfill"}]},
        "authoredOn": _moment(work, attempt.opened_at),
        "lastModified": _moment(work, max(changed_at or attempt.opened_at, attempt.opened_at)),
        "owner": _destination(work, attempt.destination),
    }


def _destination(work: Work, destination: Destination) -> Element:
    name = work.network.destination_name(destination)
    if destination.cnes:
        return _organization(_CNES, destination.cnes, name)
    return _organization(_IBGE, str(destination.ibge), name)


def _organization(system: str, value: str, name: str) -> Element:
    return {"type": "Organization", "identifier": {"system": system, "value": value}, "display": name}


def _own(system: str, code: str) -> Element:
    return {"system": f"urn:encaminha:{system}", "code": code}


def _visit(work: Work, case: Referral) -> str | None:
    if case.visit_day and case.visit_time:
        return _moment(work, datetime.combine(case.visit_day, case.visit_time, work.settings.zone))
    return case.visit_day.isoformat() if case.visit_day else None


def _moment(work: Work, moment: datetime) -> str:
    return moment.astimezone(work.settings.zone).isoformat(timespec="seconds")


def pruned(value: Any) -> Any:
    """Without the nulls, empty strings and empty lists that FHIR forbids."""
    if isinstance(value, dict):
        return {name: kept for name, part in value.items() if (kept := pruned(part))}
    if isinstance(value, list):
        return [kept for part in value if (kept := pruned(part))]
    return value

"""A document as the FHIR bundle of the guide br.gov.saude.rira.fhir 1.0.0. Its profiles are closed: add nothing."""

from datetime import datetime, time, timedelta
from typing import Any

from config.settings import Settings
from engine.referrals.visit import Visit
from engine.services.export.fhir import BRAZIL, Element, pruned
from engine.services.export.rira.document import Document, Stage

_COMPOSITION, _APPOINTMENT, _REQUEST, _CONDITION = (f"urn:uuid:transient-{number}" for number in range(4))
# The statuses of the Appointment and of the ServiceRequest.
_STATUSES = {
    Stage.PENDING: ("proposed", "active"),
    Stage.RETURNED: ("waitlist", "on-hold"),
    Stage.BOOKED: ("booked", "active"),
    Stage.ATTENDED: ("fulfilled", "completed"),
    Stage.ABSENCE: ("noshow", "completed"),
    Stage.CANCELLED: ("cancelled", "revoked"),
    Stage.EXCLUDED: ("cancelled", "revoked"),
}
_DETAILED_BY = {Stage.PENDING: _REQUEST, Stage.BOOKED: _APPOINTMENT, Stage.ATTENDED: _APPOINTMENT}
# The registry demands a start and an end, which a case knows only roughly.
_NOMINAL_LENGTH = timedelta(minutes=30)
_HOURS = {"morning": (7, 12), "afternoon": (12, 18), "evening": (18, 22), "": (7, 18)}


def identifier_system(settings: Settings) -> str:
    return f"{BRAZIL}/NamingSystem/BRRNDS-{settings.rnds_requester_id}"


def bundle_of(document: Document, settings: Settings, now: datetime, replaces: str = "") -> Element:
    """The document must lack nothing. `replaces` is the registry's id of the case's latest one."""
    parts = _Parts(document, settings)
    resources = [
        (_COMPOSITION, "Composition", "BRRegulacaoAssistencial", parts.composition(now, replaces)),
        (_APPOINTMENT, "Appointment", "BRAgendamentoRegulacaoAssistencial", parts.appointment()),
        (_REQUEST, "ServiceRequest", "BRRequisicaoRegulacaoAssistencial", parts.request()),
    ]
    if document.cid:
        resources.append((_CONDITION, "Condition", "BRProblemaDiagnostico", parts.condition()))
    return {
        "resourceType": "Bundle",
        "identifier": {"system": identifier_system(settings), "value": document.identifier},
        "type": "document",
        "timestamp": parts.moment(now),
        "entry": [
            {
                "fullUrl": url,
                "resource": {"resourceType": kind, "meta": {"profile": [_definition(profile)]}, **pruned(elements)},
            }
            for url, kind, profile, elements in resources
        ],
    }


class _Parts:
    def __init__(self, document: Document, settings: Settings) -> None:
        self.document, self.zone, self.regulator = document, settings.zone, settings.rnds_cnes
        self.patient = {"identifier": {"system": _definition("BRIndividuo-1.0"), "value": document.patient}}
        self.modality = _concept("BRModalidadeAssistencial", "04" if document.in_hospital else "09")
        self.procedure = _concept("BRTabelaSUS", document.procedure)
        self.specialty = _concept("BRCBO", document.cbo)
        self.priority = "urgent" if document.urgent else "routine"
        self.reasons = [{"reference": _CONDITION}] if document.cid else []
        span = [self.moment(moment) for moment in self._span(document.visit)] if document.visit else ["", ""]
        self.start, self.end = span

    def composition(self, now: datetime, replaces: str) -> Element:
        document = self.document
        author = self.regulator or document.requester_cnes
        changed_by = document.destination_cnes if document.stage in (Stage.ATTENDED, Stage.ABSENCE) else author
        return {
            "status": "final",
            "type": _concept("BRTipoDocumento", "RA"),
            "category": [self.modality],
            "subject": self.patient,
            "date": now.astimezone(self.zone).date().isoformat(),
            "author": [_facility(author)],
            "title": "Regulação Assistencial",
            "relatesTo": [
                replaces and {"code": "replaces", "targetReference": {"reference": f"Composition/{replaces}"}}
            ],
            "event": [
                {
                    "code": [_concept("BRStatusRegulacaoAssistencial", document.stage.value)],
                    "period": {"end": self.moment(document.changed_at)},
                    "detail": [_facility(changed_by), {"reference": _DETAILED_BY.get(document.stage)}],
                }
            ],
            "section": [{"entry": [{"reference": _APPOINTMENT}]}],
        }

    def appointment(self) -> Element:
        return {
            "status": _STATUSES[self.document.stage][0],
            "serviceCategory": [self.modality],
            "serviceType": [self.procedure],
            "specialty": [self.specialty],
            "appointmentType": {"coding": [{"system": "http://hl7.org/fhir/request-priority", "code": self.priority}]},
            "reasonReference": self.reasons,
            "supportingInformation": [_facility(self.regulator)],
            "start": self.start,
            "end": self.end,
            "created": self.document.authorized_at and self.moment(self.document.authorized_at),
            "basedOn": [{"reference": _REQUEST}],
            "participant": [
                {"type": [_concept("BRTipoParticipante", "PCT")], "actor": self.patient, "status": "accepted"}
            ],
        }

    def request(self) -> Element:
        document = self.document
        return {
            "status": _STATUSES[document.stage][1],
            "intent": "proposal",
            "category": [self.modality],
            "priority": self.priority,
            "code": self.procedure,
            "subject": self.patient,
            "occurrenceDateTime": self.start if document.stage in (Stage.ATTENDED, Stage.ABSENCE) else None,
            "authoredOn": self.moment(document.requested_at),
            "requester": _facility(document.requester_cnes),
            "performerType": self.specialty,
            "performer": [_facility(document.destination_cnes)],
            "reasonReference": self.reasons,
        }

    def condition(self) -> Element:
        return {"code": _concept("BRCID10", self.document.cid), "subject": self.patient}

    def moment(self, moment: datetime) -> str:
        return moment.astimezone(self.zone).isoformat(timespec="seconds")

    def _span(self, visit: Visit) -> list[datetime]:
        if visit.at is None:
            return [datetime.combine(visit.day, time(hour), self.zone) for hour in _HOURS[visit.part]]
        start = datetime.combine(visit.day, visit.at, self.zone)
        return [start, start + _NOMINAL_LENGTH]


def _definition(name: str) -> str:
    return f"{BRAZIL}/StructureDefinition/{name}"


def _concept(system: str, code: str) -> Any:
    return code and {"coding": [{"system": f"{BRAZIL}/CodeSystem/{system}", "code": code}]}


def _facility(cnes: str) -> Any:
    return cnes and {"identifier": {"system": _definition("BREstabelecimentoSaude-1.0"), "value": cnes}}

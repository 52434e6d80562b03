"""The console's tables of names. Their texts go through `tr`."""

from bot.i18n import later
from engine.network.scope import ScopeKind
from engine.services.imports import Kind

# What a page says after an action. Only these keys are read from the address.
DONE = {
    "caso": later("Done. The change is in the history."),
    "registro": later("Saved. A case goes to the registry once it lacks nothing."),
    "registro-reenviar": later("The refused cases will be sent again."),
    "agenda": later("The agenda is published. You will be told who is booked."),
    "dia": later("The day was changed. Anybody who was booked is back in the line."),
    "fechado": later("The service is closed. Anybody who was booked for those days is back in the line."),
    "reaberto": later("The service is open again."),
    "lista": later("Recorded. The other end is told in one message."),
    "nomes": later("The names were saved."),
    "adotado": later("The plan is in force. You can undo this at any time."),
    "desfeito": later("The plan is no longer in force."),
    "cancelado": later("Cancelled. Nothing was changed."),
    "reenviado": later("The report is on its way again."),
    "inscrito": later("That address will get the report each month."),
    "desinscrito": later("That address will no longer get the report."),
    "revogado": later("The invitation no longer works."),
    "removido": later("That person no longer has access."),
    "salvo": later("Saved."),
    "corrigido": later("Saved. Later imports will not undo it."),
    "oferta-encerrada": later(
        "Nobody else will be referred there for this. Any open request went to the next destination."
    ),
    "paciente": later("The patient's data was saved."),
    "encaminhado": later("The patient was referred. Print the slip for the patient to take home."),
    "novo-link": later("The old link and QR code no longer work. Print a new slip."),
    "apagado": later("The patient's data was erased."),
    "anotado": later("Noted. It is off the list."),
    "pedido": later("The request was saved."),
    "devolvido": later("The request went back to its origin, and keeps its place in the line."),
    "arquivado": later("The message was marked as dealt with."),
}
SCOPE_KINDS: dict[str, str] = {
    ScopeKind.STATE: later("State"),
    ScopeKind.MACRO: later("Macro-region"),
    ScopeKind.REGION: later("Health region"),
    ScopeKind.MICRO: later("Micro-region"),
    ScopeKind.MUNICIPALITY: later("Municipality"),
    ScopeKind.FACILITY: later("Facility"),
}
# Each what-if's word in the address, with its name and its question.
QUESTIONS = {
    "fluxos": (later("Better flows"), later("Who should go where, with the capacity there is?")),
    "capacidade": (later("More capacity"), later("What would more slots save, and where?")),
    "fechar": (later("Close a centre"), later("Where would its patients go?")),
    "abrir": (later("New centres"), later("Where would they cut travel most?")),
    "divisao": (later("Another division"), later("Which seats and regions would be nearest to everybody?")),
}
# In the order in which a new network needs them.
IMPORT_KINDS: dict[str, tuple[str, str]] = {
    Kind.REGIONS: (later("Regions"), later("Each municipality's micro-region, health region and macro-region.")),
    Kind.PROCEDURES: (later("Procedures"), later("SIGTAP's zip, or a table of codes and names.")),
    Kind.FACILITIES: (later("Facilities"), later("CNES number, name, municipality and phone.")),
    Kind.OFFERS: (later("Offers"), later("Municipality, procedure and, where known, capacity and CNES.")),
    Kind.AGENDAS: (later("Agendas"), later("Days, hours and places of each service, or SISREG's “Escalas”.")),
    Kind.QUOTAS: (later("Quotas"), later("The slots kept for each municipality, and their prices.")),
    Kind.WAITING: (later("Waiting list"), later("Who is waiting, from your own spreadsheet or from SISREG.")),
    Kind.PRODUCTION: (later("Production"), later("SIH, SIA or APAC files from DATASUS, or a table of their sums.")),
    Kind.DEMAND: (later("Demand"), later("Procedures a month by municipality, or a TABNET table.")),
    Kind.REFERENCES: (later("Agreed references"), later("The centre to which each municipality should refer.")),
    Kind.DISTANCES: (later("Distances"), later("Kilometres between municipalities, as pairs or a matrix.")),
    Kind.ROADS: (later("Roads"), later("Stretches between neighbouring municipalities, in kilometres.")),
    Kind.BOUNDARIES: (later("Boundaries"), later("The municipalities' outlines in GeoJSON, for the maps.")),
    Kind.MUNICIPALITIES: (later("Municipalities"), later("Corrections to names, coordinates and population.")),
}

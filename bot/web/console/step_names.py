"""What the console says of each step of setting up, which docs/guia-do-gestor.md follows too."""

from typing import NamedTuple

from bot.i18n import later
from engine.services.administration.first_steps import Step


class StepWords(NamedTuple):
    title: str
    text: str
    path: str


FIRST_STEPS = {
    Step.CHAT: StepWords(
        later("Connect your chat"),
        later("There is no password. When this session ends, you send /painel in the chat to get a new link."),
        "/console/conta",
    ),
    Step.REGIONS: StepWords(
        later("Import the regions"),
        later("They say which municipalities are in the network, and which services are asked first."),
        "/console/importar?tipo=regions",
    ),
    Step.PROCEDURES: StepWords(
        later("Import the procedures"),
        later("Send SIGTAP's zip as DATASUS publishes it, or your own table of codes and names."),
        "/console/importar?tipo=procedures",
    ),
    Step.FACILITIES: StepWords(
        later("Import the facilities"),
        later("Optional. With them, referrals show each service's name, phone and address."),
        "/console/importar?tipo=facilities",
    ),
    Step.OFFERS: StepWords(
        later("Say who offers what"),
        later("Import a spreadsheet of offers, or production from DATASUS, or add them on each facility's page."),
        "/console/importar?tipo=offers",
    ),
    Step.STAFF: StepWords(
        later("Invite the staff"),
        later("At least one requester and one regulator. A service with nobody enrolled is asked by phone."),
        "/console/equipe/convites",
    ),
    Step.REFERRAL: StepWords(
        later("Make the first referral"),
        later("Check the network. Then a requester writes /encaminhar in the chat, and the case appears under Today."),
        "/console/rede/verificacao",
    ),
}

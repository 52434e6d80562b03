"""The commands that the web chat's menu offers to each person."""

from bot.i18n import later
from engine.referrals.access import Staff
from engine.referrals.terms import Role

_ANYBODY = tuple(Role)
_MENU = (
    ("encaminhar", later("Refer a patient"), (Role.REQUESTER,)),
    ("casos", later("My cases"), _ANYBODY),
    ("pendentes", later("Requests awaiting me"), _ANYBODY),
    ("vagas", later("See and declare slots"), (Role.PROVIDER, Role.REGULATOR)),
    ("viagens", later("Upcoming trips"), (Role.REQUESTER,)),
    ("resumo", later("The month so far"), _ANYBODY),
    ("equipe", later("List and remove people"), (Role.ADMIN,)),
    ("convidar", later("Invite somebody"), (Role.ADMIN,)),
    ("painel", later("Open the console"), (Role.REGULATOR, Role.ADMIN)),
    ("aparelho", later("Use another phone or browser"), _ANYBODY),
    ("idioma", later("Change the language"), _ANYBODY),
    ("cancelar", later("Leave the current dialog"), _ANYBODY),
    ("ajuda", later("How it works"), _ANYBODY),
)


def commands_for(staff: Staff) -> list[tuple[str, str]]:
    return [(command, text) for command, text, roles in _MENU if any(map(staff.has, roles))]

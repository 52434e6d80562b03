"""The chat's commands as /ajuda and each channel's menu list them. The dialog, not this list, decides who may."""

from bot.i18n import later
from engine.referrals.access import Staff
from engine.referrals.terms import Role

_ANYBODY = tuple(Role)
_WITH_CASES = tuple(role for role in Role if role is not Role.TRANSPORT)
_COMMANDS = (
    ("encaminhar", later("Refer a patient"), (Role.REQUESTER,)),
    ("paciente", later("Find a patient, and see whom to call"), (Role.REQUESTER, Role.REGULATOR)),
    ("pendentes", later("What awaits me"), _WITH_CASES),
    ("casos", later("My cases, or one by code or label"), _WITH_CASES),
    ("fila", later("Who is waiting, by procedure"), _WITH_CASES),
    ("vagas", later("See and declare slots"), (Role.PROVIDER, Role.REGULATOR)),
    ("agenda", later("See a day, or publish an agenda"), (Role.PROVIDER, Role.REGULATOR)),
    ("cotas", later("Quotas used and left"), _WITH_CASES),
    ("viagens", later("Who travels tomorrow, or on another day"), (Role.REQUESTER, Role.TRANSPORT)),
    ("resumo", later("The month so far"), _WITH_CASES),
    ("relatorio", later("The monthly report by email"), _WITH_CASES),
    ("painel", later("Open the console"), _ANYBODY),
    ("convidar", later("Invite somebody"), (Role.ADMIN,)),
    ("equipe", later("List and remove people"), (Role.ADMIN,)),
    ("grupo", later("Answer as a team, in a Telegram group"), (Role.PROVIDER,)),
    ("aparelho", later("Use another phone or browser"), _ANYBODY),
    ("canal", later("Choose where requests arrive"), _ANYBODY),
    ("idioma", later("Change the language"), _ANYBODY),
    ("cancelar", later("Leave the current dialog"), _ANYBODY),
    ("ajuda", later("How it works"), _ANYBODY),
)

# Telegram has one menu for everybody, so it leaves out what only admins do.
COMMON_COMMANDS = [(command, text) for command, text, roles in _COMMANDS if roles != (Role.ADMIN,)]


def commands_for(staff: Staff) -> list[tuple[str, str]]:
    return [(command, text) for command, text, roles in _COMMANDS if any(map(staff.has, roles))]

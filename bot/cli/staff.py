"""`encaminha staff`: invite, list and remove people."""

from datetime import datetime, tzinfo
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from bot.links import InvitationLinks, invitation_links
from engine.errors import InputError
from engine.network.network import Network
from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.whole_file import whole_file
from engine.services.export.safe_csv import write_rows
from engine.services.people import invitations
from engine.services.people.removal import remove_person
from engine.services.people.scopes import find_scope, role_named
from engine.services.people.staff import everyone

if TYPE_CHECKING:
    from engine.services.people.roster import Listed

_LINK_HEADERS = ("name", "role", "scope", "email", "link")


def invite(
    role: Annotated[str, typer.Option(help="requester, provider, regulator, transport or admin.")],
    name: Annotated[str, typer.Option(help="The name that colleagues know. It appears beside the person's answers.")],
    municipality: Annotated[str, typer.Option(help="A name or an IBGE code.")] = "",
    facility: Annotated[str, typer.Option(help="A provider's CNES code, to answer for one facility.")] = "",
    region: Annotated[str, typer.Option(help="A regulator's region. With none, it is the whole network.")] = "",
    email: Annotated[str, typer.Option(help="Subscribes this address to the role's monthly report.")] = "",
    as_json: AsJson = False,
) -> None:
    """Make a single-use invitation."""
    known_role = role_named(role)
    if known_role is None:
        raise InputError(f"There is no role {role!r}. Use {', '.join(Role)}.")
    with open_deployment() as deployment, deployment.write() as work:
        scope = find_scope(work.network, municipality, facility, region)
        invited = invitation_links(work, invitations.invite(work, None, known_role, name, scope, email))
    if as_json:
        print_json(_links(invited))
        return
    print(f"Send this to {name}. It works once, until {_local(invited.expires_at, deployment.settings.zone)}.")
    print(f"  Web chat: {invited.web_link}")
    print(f"  Telegram: {invited.telegram_link or f'write /start {invited.code} to the bot'}")
    if invited.whatsapp_link:
        print(f"  WhatsApp: {invited.whatsapp_link}")


def import_staff(
    file: Annotated[Path, typer.Argument(help="Columns: name, role, and municipality, cnes, region, email as needed.")],
    out: Annotated[Path | None, typer.Option(help="Also write the links to this CSV file.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the file and invite nobody.")] = False,
    as_json: AsJson = False,
) -> None:
    """Invite everybody in a spreadsheet, or nobody if it has a problem."""
    from engine.services.people.roster import read_roster

    with open_deployment() as deployment:
        # A workbook can take minutes to open, and the bot would wait all that time for the write lock.
        with deployment.read() as work:
            roster = read_roster(work, file)
        with deployment.write() as work:
            people = [_invite_listed(work, one, dry_run) for one in roster]
            rows = [[person[header] for header in _LINK_HEADERS] for person in people if not person["enrolled"]]
            if out and not dry_run:
                # Before the commit, since links that could not be saved can never be shown again.
                _save_links(out, rows)
    if as_json:
        print_json({"invitations": people})
        return
    print_table(_LINK_HEADERS, rows)
    print(f"{'Would invite' if dry_run else 'Invited'}: {len(rows)}. Enrolled already: {len(people) - len(rows)}.")


def list_staff(as_json: AsJson = False) -> None:
    """List who is enrolled, and the invitations not yet used."""
    with open_deployment() as deployment, deployment.read() as work:
        network, zone = work.network, work.settings.zone
        staff = [
            {"id": person.id, "name": person.name, "role": role, "scope": _scope_name(network, scope)}
            for person in everyone(work)
            for role, scope in person.grants
        ]
        invited = [
            {
                "id": one.id,
                "name": one.name,
                "role": one.role,
                "scope": _scope_name(network, Scope.parse(one.scope)),
                "expires": _local(one.expires_at, zone),
            }
            for one in invitations.pending_invitations(work)
        ]
    if as_json:
        print_json({"staff": staff, "invitations": invited})
        return
    print_table(("Number", "Name", "Role", "Scope"), (list(row.values()) for row in staff), "Enrolled")
    print_table(("Number", "Name", "Role", "Scope", "Expires"), (list(row.values()) for row in invited), "Invited")


def remove(
    who: Annotated[str, typer.Argument(help="A person's number in `staff list`, or their name.")],
    invitation: Annotated[bool, typer.Option("--invitation", help="Revoke an unused invitation instead.")] = False,
) -> None:
    """Take somebody's access away. A clerk's cases stay with the municipality."""
    with open_deployment() as deployment, deployment.write() as work:
        known = [
            (one.id, one.name) for one in (invitations.pending_invitations(work) if invitation else everyone(work))
        ]
        found = [(number, name) for number, name in known if who == str(number) or _same_name(who, name)]
        if len(found) != 1:
            cause = "is more than one person's name" if found else "is nobody's number or name"
            raise InputError(f"{who!r} {cause}. Give a number from `encaminha staff list`.")
        (invitations.revoke if invitation else remove_person)(work, None, found[0][0])
    print(f"{found[0][1]} has no access now.")


def _same_name(typed: str, name: str) -> bool:
    return (fold(typed) or typed) == (fold(name) or name)


def _invite_listed(work: Work, one: "Listed", dry_run: bool) -> dict[str, object]:
    wanted = not (dry_run or one.enrolled)
    invited = invitations.invite(work, None, one.role, one.name, one.scope, one.email) if wanted else None
    return {
        "name": one.name,
        "role": one.role,
        "scope": _scope_name(work.network, one.scope),
        "email": one.email,
        "enrolled": one.enrolled,
        **_links(invitation_links(work, invited) if invited else None),
    }


def _save_links(path: Path, rows: list[list[object]]) -> None:
    text = StringIO(newline="")
    write_rows(text, [_LINK_HEADERS, *rows])
    with whole_file(path) as file:
        file.write(text.getvalue().encode("utf-8-sig"))


def _links(invited: InvitationLinks | None) -> dict[str, object]:
    names = ("code", "link", "web_link", "telegram_link", "whatsapp_link")
    return {name: getattr(invited, name, None) for name in names} | {
        "expires_at": invited and invited.expires_at.isoformat()
    }


def _scope_name(network: Network, scope: Scope) -> str:
    return network.scope_name(scope) or "the whole network"


def _local(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"

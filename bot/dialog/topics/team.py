"""An admin invites, lists and removes people."""

from bot.dialog.actions import Ask, Tap, button, in_pairs, one_a_row, page_buttons
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.i18n import later
from bot.links import invitation_links
from bot.phrases import ROLES, grant_name
from engine.errors import InputError
from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.faults import NotFound
from engine.referrals.terms import Role
from engine.services.people import invitations
from engine.services.people.removal import remove_person
from engine.services.people.scopes import role_named, scope_for
from engine.services.people.staff import everyone, staff_by_id
from engine.services.people.subscriptions import checked_email

_PAGE = 8
_WHAT_TO_WRITE = {
    Role.REQUESTER: later("Write: name; municipality. Add “; email” to send the monthly report."),
    Role.PROVIDER: later("Write: name; municipality or CNES code. Add “; email” to send the monthly report."),
    Role.REGULATOR: later(
        "Write: name; region (blank for the whole network). Add “; email” to send the monthly report."
    ),
    Role.TRANSPORT: later("Write: name; municipality."),
    Role.ADMIN: later("Write the name. Add “; email” to send the monthly report."),
}


def invite(exchange: Exchange) -> None:
    exchange.require_role(Role.ADMIN)
    word, _, rest = exchange.text.partition(";")
    if (role := role_named(word)) is None:
        exchange.say(
            exchange.tr("Invite somebody to which role?"),
            in_pairs([button(exchange.tr(ROLES[one]), Tap.INVITE, one) for one in Role]),
        )
        return
    exchange.replace_text(rest)
    take_details(exchange, role)


def choose_role(exchange: Exchange, role: Role) -> None:
    exchange.require_role(Role.ADMIN)
    exchange.ask(exchange.tr(_WHAT_TO_WRITE[role]), Ask.INVITE, role)


def take_details(exchange: Exchange, role: Role) -> None:
    exchange.require_role(Role.ADMIN)
    work, tr = exchange.work, exchange.tr
    name, *rest = (part.strip() for part in exchange.text.split(";"))
    email, where = (next((part for part in rest if part and ("@" in part) is wanted), "") for wanted in (True, False))
    try:
        problem = tr(
            "I didn't find that place, or more than one has its name. Try its code, or add the state: “Agudo/RS”."
        )
        scope = scope_for(work.network, role, where)
        problem = tr("That is not an email address.")
        email = email and checked_email(email)
        problem = ""
        invited = invitations.invite(work, exchange.staff, role, name, scope, email)
    except InputError:
        exchange.ask(paragraphs([problem if name else "", tr(_WHAT_TO_WRITE[role])]), Ask.INVITE, role)
        return
    top = tr(
        "Invitation for {name} ({role}). Pass on one of these links; it works once, until {day}:",
        name=name,
        role=grant_name(tr, work.network, role, scope),
        day=tr.moment(invited.expires_at, work.settings.zone),
    )
    exchange.say_privately(paragraphs([top, *invitation_links(exchange.work, invited).all]))


def show_team(exchange: Exchange, page: int = 0) -> None:
    exchange.require_role(Role.ADMIN)
    tr, network = exchange.tr, exchange.work.network
    entries = [
        (
            f"{person.name} — {', '.join(grant_name(tr, network, *grant) for grant in person.grants)}",
            button(tr("Remove {name}", name=person.name), Tap.REMOVE, person.id),
        )
        for person in everyone(exchange.work)
    ] + [
        (
            f"{one.name} — {grant_name(tr, network, Role(one.role), Scope.parse(one.scope))} · {tr('invited')}",
            button(tr("Revoke {name}'s invitation", name=one.name), Tap.REVOKE, one.id),
        )
        for one in invitations.pending_invitations(exchange.work)
    ]
    entries = [entry for entry in entries if fold(exchange.text) in fold(entry[0])]
    shown = entries[page * _PAGE :][:_PAGE]
    top = tr("People found: {count}. To search, write /equipe and a name or place.", count=tr.number(len(entries)))
    pages = page_buttons(page, len(entries) > (page + 1) * _PAGE, Tap.TEAM)
    exchange.show(
        "team",
        paragraphs([top], [f"• {line}" for line, _ in shown]),
        [*one_a_row([one for _, one in shown]), *pages],
        held=exchange.text,
    )


def remove(exchange: Exchange, person_id: int, sure: bool = False) -> None:
    exchange.require_role(Role.ADMIN)
    tr, person = exchange.tr, staff_by_id(exchange.work, person_id)
    if person is None:
        raise NotFound
    if sure:
        remove_person(exchange.work, exchange.staff, person_id)
        exchange.say(tr("{name} no longer has access. The cases stay with the municipality.", name=person.name))
    else:
        buttons = [button(tr("Yes, remove"), Tap.REMOVE, person_id, True), exchange.leave_button]
        exchange.say(tr("Remove {name}'s access to everything?", name=person.name), [buttons])


def revoke(exchange: Exchange, invitation_id: int) -> None:
    invitations.revoke(exchange.work, exchange.staff, invitation_id)
    show_team(exchange)


TOPIC = Topic(
    commands={"convidar invite": invite, "equipe team": show_team},
    taps={Tap.INVITE: choose_role, Tap.TEAM: show_team, Tap.REMOVE: remove, Tap.REVOKE: revoke},
    answers={Ask.INVITE: take_details},
)

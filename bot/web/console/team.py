"""Staff and invitations."""

from aiohttp import web

from bot.i18n import later
from bot.links import invitation_links
from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, action, done, page
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.services.people import invitations, rights, team
from engine.services.people.removal import remove_person
from engine.services.people.scopes import ALLOWED
from engine.services.people.staff import staff_by_id
from engine.services.reports import browsing as reports

routes = web.RouteTableDef()

_PATH = f"{HOME}/equipe"
_PERSON = f"{_PATH}/{{id:{NUMBER}}}"
_WHERE = {
    Role.REQUESTER: later("A requester works for one municipality. Say which."),
    Role.PROVIDER: later("A provider answers for a facility or a municipality. Say which."),
    Role.REGULATOR: later("A regulator covers a region, a municipality or the whole network."),
}


@routes.get(_PATH)
@page(rights.administers)
def member_list(desk: Desk) -> web.Response:
    role = next((role for role in Role if role == desk.request.query.get("papel")), None)
    return desk.show("team", members=team.members(desk.work, desk.staff, desk.search, role, desk.page))


def _person(desk: Desk) -> Staff:
    if person := staff_by_id(desk.work, desk.id):
        return person
    raise web.HTTPNotFound


def member(desk: Desk) -> web.Response:
    person = _person(desk)
    return desk.show("member", person=person, chats=team.chats_of(desk.work, person))


routes.get(_PERSON)(page(rights.administers)(member))


@routes.post(f"{_PERSON}/remover")
@action(rights.administers, member)
def remove(desk: Desk) -> web.Response:
    remove_person(desk.work, desk.staff, _person(desk).id)
    return done(_PATH, "removido")


def invitation_list(desk: Desk) -> web.Response:
    return desk.show(
        "invitations",
        invitations=team.invitations(desk.work, desk.staff, desk.search, desk.page),
        scopes=_regions(desk),
    )


routes.get(f"{_PATH}/convites")(page(rights.administers)(invitation_list))


def _regions(desk: Desk) -> list[Scope]:
    return [scope for scope in reports.wide_scopes(desk.work, desk.staff) if scope.kind not in ALLOWED[Role.PROVIDER]]


@routes.post(f"{_PATH}/convites")
@action(rights.administers, invitation_list)
def invite(desk: Desk) -> web.Response:
    name, role = fields.required(desk, "nome"), fields.member(desk, "papel", Role)
    scope = WHOLE_NETWORK if role is Role.ADMIN else fields.scope(desk, _regions(desk))
    if scope.kind not in ALLOWED[role]:
        raise Refusal(desk.tr(_WHERE[role]), "local")
    email = fields.email(desk, "email") if desk.text("email") else ""
    invited = invitation_links(desk.work, invitations.invite(desk.work, desk.staff, role, name, scope, email))
    return desk.show("invited", invited=invited, name=name[: invitations.LONGEST_NAME], role=role, scope=scope)


@routes.post(f"{_PATH}/convites/{{id:{NUMBER}}}/revogar")
@action(rights.administers, invitation_list)
def revoke(desk: Desk) -> web.Response:
    invitations.revoke(desk.work, desk.staff, desk.id)
    return done(f"{_PATH}/convites", "revogado")

"""Staff and invitations."""

from aiohttp import web

from bot.i18n import later
from bot.links import invitation_links
from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, action, done, page
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.services.people import cover, editing, invitations, rights, team
from engine.services.people.removal import remove_person
from engine.services.people.scopes import ALLOWED
from engine.services.people.staff import staff_by_id
from engine.services.reports import browsing as reports

routes = web.RouteTableDef()

_PATH = f"{HOME}/equipe"
_PERSON = f"{_PATH}/{{id:{NUMBER}}}"
_WHERE = {
    Role.REQUESTER: later("A requester works for one municipality. Say which."),
    Role.TRANSPORT: later("Transport staff work for one municipality. Say which."),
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
    work, staff = desk.work, desk.staff
    of_all, *of_each = cover.losses(work, staff, person, [person.grants, *([grant] for grant in person.grants)])
    return desk.show(
        "member",
        person=person,
        chats=team.chats_of(work, person),
        loss=of_all,
        roles=list(zip(person.grants, of_each, strict=True)),
        changes=editing.changes_to(work, staff, person),
        scopes=_regions(desk),
    )


routes.get(_PERSON)(page(rights.administers)(member))


@routes.post(f"{_PERSON}/remover")
@action(rights.administers, member)
def remove(desk: Desk) -> web.Response:
    remove_person(desk.work, desk.staff, _person(desk).id)
    return done(_PATH, "removido")


@routes.post(f"{_PERSON}/nome")
@action(rights.administers, member)
def rename(desk: Desk) -> web.Response:
    editing.rename(desk.work, desk.staff, _person(desk), fields.required(desk, "nome"))
    return done(f"{_PATH}/{desk.id}", "salvo")


@routes.post(f"{_PERSON}/papeis")
@action(rights.administers, member)
def grant_role(desk: Desk) -> web.Response:
    editing.grant_role(desk.work, desk.staff, _person(desk), *_role_and_scope(desk))
    return done(f"{_PATH}/{desk.id}", "salvo")


@routes.post(f"{_PERSON}/papeis/retirar")
@action(rights.administers, member)
def withdraw_role(desk: Desk) -> web.Response:
    person = _person(desk)
    role, scope = fields.one_of(desk, "retirar", {f"{role} {scope}": (role, scope) for role, scope in person.grants})
    editing.withdraw_role(desk.work, desk.staff, person, role, scope)
    gave_up_this_page = person.id == desk.staff.id and role is Role.ADMIN
    return done(f"{HOME}/conta" if gave_up_this_page else f"{_PATH}/{desk.id}", "salvo")


def _role_and_scope(desk: Desk) -> tuple[Role, Scope]:
    role = fields.member(desk, "papel", Role)
    if role is Role.ADMIN:
        return role, WHOLE_NETWORK
    if not (desk.text("local") or desk.text("escopo")):
        raise Refusal(desk.tr(_WHERE[role]), "escopo" if role is Role.REGULATOR else "local")
    scope = fields.scope(desk, _regions(desk))
    if scope.kind not in ALLOWED[role]:
        raise Refusal(desk.tr(_WHERE[role]), "local")
    return role, scope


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
    name, (role, scope) = fields.required(desk, "nome"), _role_and_scope(desk)
    email = fields.email(desk, "email") if desk.text("email") else ""
    issued = invitations.invite(desk.work, desk.staff, role, name, scope, email, secret=desk.form_secret)
    invited = invitation_links(desk.work, issued)
    return desk.show("invited", invited=invited, name=name[: invitations.LONGEST_NAME], role=role, scope=scope)


@routes.post(f"{_PATH}/convites/{{id:{NUMBER}}}/revogar")
@action(rights.administers, invitation_list)
def revoke(desk: Desk) -> web.Response:
    invitations.revoke(desk.work, desk.staff, desk.id)
    return done(f"{_PATH}/convites", "revogado")

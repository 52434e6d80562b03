"""Who gets which report by email."""

from aiohttp import web

from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, action, done, page
from engine.referrals.privacy import one_line
from engine.runtime.paging import matcher, page_of
from engine.services.people import rights
from engine.services.people.invitations import LONGEST_NAME
from engine.services.people.rights import sees_procedures
from engine.services.reports import browsing as reports

routes = web.RouteTableDef()

_PATH = f"{HOME}/relatorios/inscritos"


def subscriber_list(desk: Desk) -> web.Response:
    matches, failing = matcher(desk.search), reports.failing(desk.work, desk.staff)
    every = reports.subscribers(desk.work, desk.staff)
    errors = {email.subscription_id: email for email in failing}
    found = [row for row in every if matches(row.email, row.name, desk.words.scope(row.scope))]
    return desk.show(
        "subscribers",
        subscribers=page_of(sorted(found, key=lambda row: (row.id not in errors, row.email)), desk.page),
        errors=errors,
        failing=failing,
        scopes=reports.wide_scopes(desk.work, desk.staff),
        manages=rights.manages(desk.staff),
    )


routes.get(_PATH)(page(sees_procedures)(subscriber_list))


@routes.post(_PATH)
@action(sees_procedures, subscriber_list, sends_email=True)
def subscribe(desk: Desk) -> web.Response:
    email, scope = fields.email(desk, "email"), fields.scope(desk, reports.wide_scopes(desk.work, desk.staff))
    if not rights.reads_report(desk.staff, scope):
        raise Refusal(desk.tr("That place is outside your area."), "local")
    reports.subscribe(desk.work, desk.staff, email, scope, one_line(desk.text("nome"), LONGEST_NAME))
    return done(_PATH, "inscrito")


@routes.post(f"{_PATH}/{{id:{NUMBER}}}/remover")
@action(sees_procedures, subscriber_list)
def unsubscribe(desk: Desk) -> web.Response:
    reports.unsubscribe(desk.work, desk.staff, desk.id)
    return done(_PATH, "desinscrito")

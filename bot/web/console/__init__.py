"""The console: today's cases, the network, plans, reports, staff and imports. See docs/console.md."""

from aiohttp import web

from bot.web.console import (
    agendas,
    attendance,
    case,
    deliveries,
    desk,
    entry,
    job,
    line,
    list_columns,
    lists,
    network,
    network_edits,
    network_offers,
    plan,
    plan_order,
    plan_views,
    procedure_names,
    quotas,
    registry,
    reports,
    sessions,
    set_aside,
    subscribers,
    team,
    today,
    uploads,
    what_if,
)

_PAGES = (
    entry,
    today,
    case,
    sessions,
    line,
    lists,
    attendance,
    agendas,
    quotas,
    procedure_names,
    network,
    network_edits,
    network_offers,
    what_if,
    plan,
    plan_order,
    job,
    registry,
    reports,
    subscribers,
    team,
    uploads,
    list_columns,
    set_aside,
    deliveries,
)


def add_console(site: web.Application) -> None:
    site[desk.LIMITS] = desk.Limits()
    site[plan.VIEWS] = plan_views.Views()
    for module in _PAGES:
        site.add_routes(module.routes)

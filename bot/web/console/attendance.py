"""Who came on one day, recorded in one go."""

from datetime import date

from aiohttp import web

from bot.phrases import fault_text
from bot.web import pages
from bot.web.console.desk import HOME, Desk, Refusal, action, page
from engine.referrals.access import Staff
from engine.services.cases.worklists import awaiting_attendance
from engine.services.people import rights
from engine.services.queue.batches import RefusedAt, record_attendance_of_many
from engine.services.queue.recent_lists import visits_on

routes = web.RouteTableDef()

_PATH = f"{HOME}/presencas"
_CAME = {"sim": True, "nao": False}


def _is_at_either_end(staff: Staff) -> bool:
    return rights.provides(staff) or bool(staff.offices)


def day_page(desk: Desk) -> web.Response:
    day, oldest = _day(desk), awaiting_attendance(desk.work, desk.staff, 1, 1)
    return desk.show(
        "attendance",
        day=day,
        visits=visits_on(desk.work, desk.staff, day, desk.page),
        owed=oldest.total,
        owed_since=oldest.items[0].visit_day if oldest.items else None,
    )


routes.get(_PATH)(page(_is_at_either_end)(day_page))


@routes.post(_PATH)
@action(_is_at_either_end, day_page)
def save(desk: Desk) -> web.Response:
    came = {}
    for case in visits_on(desk.work, desk.staff, _day(desk), desk.page).items:
        # Only rows that the page showed and the person changed, so that an old page undoes no colleague's record.
        was, marked = desk.form.get(f"era{case.id}"), desk.text(f"veio{case.id}")
        if (
            was is not None
            and (marked := marked or ("sim" if "restantes" in desk.form else "")) != was
            and marked in _CAME
        ):
            came[case.id] = _CAME[marked]
    try:
        record_attendance_of_many(desk.work, desk.staff, came, _day(desk))
    except RefusedAt as refusal:
        raise Refusal(f"{refusal.code}: {fault_text(desk.tr, refusal.fault)}") from None
    return pages.redirect(_PATH + desk.here(feito="lista", pagina=desk.page))


def _day(desk: Desk) -> date:
    try:
        return date.fromisoformat(desk.request.query.get("dia", ""))
    except ValueError:
        return desk.work.today

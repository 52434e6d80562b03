"""The printable history of a case's place in its line."""

from aiohttp import web

from bot import history
from bot.web import pages
from bot.web.console.desk import Desk, admit, desk_at, signed_in_only
from bot.web.patients.audited import CASE, case_at
from bot.web.patients.names import CAUSES
from engine.runtime.deployment import Work
from engine.services.cases.views import view_history
from engine.services.patients import counter
from engine.services.patients.audit import Access
from engine.services.patients.place_history import Step, place_history
from engine.services.people.rights import follows_cases

routes = web.RouteTableDef()


@routes.get(f"{CASE}/posicao", allow_head=False)
@signed_in_only
async def place_page(request: web.Request) -> web.Response:
    """A long line takes a while to replay, so only the audited read of the patient's name is a write."""

    def replay(work: Work) -> list[Step]:
        desk = desk_at(request, work, follows_cases)
        return place_history(work, desk.staff, case_at(desk))

    await admit(request, follows_cases)
    steps = await pages.read(request, replay)
    return await pages.write(request, lambda work: _show(desk_at(request, work, follows_cases), steps))


def _show(desk: Desk, steps: list[Step]) -> web.Response:
    work, tr, case = desk.work, desk.tr, case_at(desk)
    events = {event.id: event for event in view_history(work, desk.staff, case)}

    def why(step: Step) -> list[str]:
        if step.causes:
            return [tr(CAUSES[cause], n=tr.number(count)) for cause, count in step.causes.items()]
        if step.event_id is None:
            return [tr("Case opened")]
        event = events[step.event_id]
        return [history.event_text(tr, work.network, event, case.attempt(event.attempt_id))]

    record = counter.patient_of_case(work, desk.staff, case, Access.PRINTED)
    return desk.show("patients/place", case=case, record=record, steps=steps, why=why)

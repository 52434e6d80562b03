"""The list of whom to call."""

from aiohttp import web

from bot.dialog.patients.telling import own_whatsapp_link
from bot.dialog.patients.wording import message_for
from bot.web.console import fields
from bot.web.console.desk import Desk, Refusal, done
from bot.web.patients.audited import PATIENTS, audited_action, audited_page, is_clerk
from engine.referrals.faults import NotFound
from engine.services.patients import calls
from engine.services.patients.calls import Call
from engine.services.patients.news import ABOUT_A_VISIT, Answer, NoticeKind
from engine.services.patients.phones import written_phone

routes = web.RouteTableDef()

_PATH = f"{PATIENTS}/avisar"
_OUTCOMES = {"avisado": None, "vai": Answer.GOING, "desiste": Answer.GAVE_UP}


def call_list(desk: Desk) -> web.Response:
    def text_of(call: Call) -> str:
        return "" if call.telling.kind is NoticeKind.WROTE else message_for(desk.work, call.telling, by_hand=True).text

    return desk.show(
        "patients/calls",
        page=calls.calls_to_make(desk.work, desk.staff, desk.page),
        text_of=text_of,
        about_a_visit=ABOUT_A_VISIT,
        whatsapp_link=own_whatsapp_link,
        written_phone=written_phone,
    )


routes.get(_PATH, allow_head=False)(audited_page(is_clerk)(call_list))


@routes.post(_PATH)
@audited_action(is_clerk, call_list)
def settle(desk: Desk) -> web.Response:
    notice_id, said = fields.whole(desk, "aviso", 1, 999_999_999), fields.one_of(desk, "resposta", _OUTCOMES)
    try:
        calls.settle_call(desk.work, desk.staff, notice_id, said)
    except NotFound:
        raise Refusal(desk.tr("That one is no longer on the list.")) from None
    return done(_PATH, "anotado")

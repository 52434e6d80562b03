"""The page that an authorization's QR code opens. Anybody may see it, so it says nothing of the patient."""

from aiohttp import web

from bot.i18n import later
from bot.links import VERIFICATION
from bot.phrases import visit_text
from bot.web.guards import holds_token
from bot.web.pages import notice, read, render
from engine.services.cases.authorization import Validity, check_authorization

routes = web.RouteTableDef()

# The tone, the heading and what to do.
_VERDICTS = {
    Validity.VALID: (
        "good",
        later("Valid authorization"),
        later("Check that the code, the destination and the date below match the printed page."),
    ),
    Validity.SPENT: (
        "warn",
        later("Authorization no longer in force"),
        later("The visit that it covered is over. For another one, ask at the patient's town health office."),
    ),
    Validity.MOVED: (
        "bad",
        later("The date has changed"),
        later("A page with any date but the one below is void. Ask at the patient's town health office for a new one."),
    ),
    Validity.VOID: (
        "bad",
        later("Void authorization"),
        later("It was cancelled or replaced. Ask at the patient's town health office before travelling."),
    ),
}


@routes.get(VERIFICATION + "/{code}/{signature}")
@holds_token
async def check_page(request: web.Request) -> web.Response:
    code, signature = request.match_info["code"], request.match_info["signature"]
    check, now = await read(request, lambda work: (check_authorization(work, code, signature), work.local_now))
    if check is None:
        advice = later("No authorization has this address. Scan the QR code again, or ask the office that issued it.")
        return notice(request, later("Authorization not found"), advice, status=404)
    tone, heading, advice = _VERDICTS[check.validity]
    return render(
        request,
        "verification.html",
        check=check,
        now=now,
        tone=tone,
        heading=heading,
        advice=advice,
        visit_text=visit_text,
    )

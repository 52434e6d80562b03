"""What every console route stands on: who is asking, whether their roles allow it, and one transaction for the answer.

A page or an action is a plain function of a `Desk`. It runs off the event loop, with roles read afresh.
"""

import secrets
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from urllib.parse import urlencode

from aiohttp import web

from bot.i18n import Translator, later, translator
from bot.limits import RateLimit
from bot.phrases import fault_text
from bot.web import pages
from bot.web.console.names import DONE
from bot.web.console.words import Words
from bot.web.guards import count_against
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotAllowed, RuleError
from engine.referrals.privacy import one_line
from engine.runtime.deployment import STORAGE_FAULTS, Work
from engine.services.administration.first_steps import Step, next_step
from engine.services.capacity.quotas import has_quotas
from engine.services.capacity.rights import publishes
from engine.services.export.rira import chains
from engine.services.people import jobs, rights, sessions, team
from engine.services.queue.recent_lists import has_had_a_line

HOME = "/console"
COOKIE = "encaminha_console"
# Fits any database's integer.
NUMBER = "[0-9]{1,9}"
REQUESTS_AT_ONCE, REQUESTS_A_MINUTE = 200, 300
_LONGEST_SEARCH = 100

Right = Callable[[Staff], bool]
View = Callable[["Desk"], web.Response]
Route = Callable[[web.Request], Awaitable[web.StreamResponse]]


def anybody(_staff: Staff) -> bool:
    return True


# In the menu only of a deployment that uses them.
_IN_USE: dict[str, Callable[[Work], bool]] = {
    f"{HOME}/cotas": has_quotas,
    f"{HOME}/fila": has_had_a_line,
    f"{HOME}/registro": chains.is_on,
}
_SECTIONS: tuple[tuple[str, str, Right], ...] = (
    (HOME, later("Today"), rights.follows_cases),
    (f"{HOME}/pacientes", later("Patients"), rights.serves_patients),
    (f"{HOME}/viagens", later("Trips"), rights.sees_passengers),
    (f"{HOME}/pedidos", later("Requests"), rights.provides),
    (f"{HOME}/fila", later("Line"), rights.sees_procedures),
    (f"{HOME}/agendas", later("Agendas"), publishes),
    (f"{HOME}/cotas", later("Quotas"), rights.sees_procedures),
    (f"{HOME}/rede", later("Network"), rights.sees_network),
    (f"{HOME}/planos", later("Plans"), rights.manages),
    (f"{HOME}/registro", later("National registry"), rights.follows_cases),
    (f"{HOME}/relatorios", later("Reports"), rights.sees_procedures),
    (f"{HOME}/equipe", later("Staff"), rights.administers),
    (f"{HOME}/importar", later("Import"), rights.administers),
    (f"{HOME}/mensagens", later("Messages"), rights.administers),
)


class Limits:
    def __init__(self) -> None:
        self.requests = RateLimit(burst=REQUESTS_AT_ONCE, per_minute=REQUESTS_A_MINUTE)
        # Each of these makes the server write to an address that a visitor chose.
        self.emails = RateLimit(burst=30, per_minute=2)


LIMITS = web.AppKey("console-limits", Limits)


class SignedOut(Exception):
    """There is no session, or it has expired."""


class Refusal(Exception):
    """A form can't be accepted. The text is in the reader's language."""

    def __init__(self, text: str, field: str = "") -> None:
        self.text, self.field = text, field


@dataclass(frozen=True)
class Desk:
    request: web.Request
    work: Work
    staff: Staff
    form: Mapping[str, str] = field(default_factory=dict)
    # Set while a page is shown again, with the form that was refused.
    refusal: Refusal | None = None

    @property
    def tr(self) -> Translator:
        return translator(self.staff.language)

    @property
    def words(self) -> Words:
        return Words(self.tr, self.work)

    @property
    def search(self) -> str:
        return one_line(self.request.query.get("busca", ""), _LONGEST_SEARCH)

    @property
    def page(self) -> int:
        number = self.request.query.get("pagina", "")
        return int(number) if number.isascii() and number.isdigit() and len(number) < 9 else 1

    @property
    def id(self) -> int:
        return int(self.request.match_info["id"])

    def text(self, name: str) -> str:
        return self.form.get(name, "").strip()

    def here(self, **changes: object) -> str:
        """This page's query with some values changed. Any change but the page's own leads to the first page."""
        kept = {name: value for name, value in self.request.query.items() if name not in ("pagina", "feito")}
        return "?" + urlencode({name: value for name, value in (kept | changes).items() if value}, errors="replace")

    @property
    def fresh_key(self) -> str:
        """For the hidden field `chave` of a form that must not act twice when it is sent twice."""
        return secrets.token_urlsafe(12)

    @property
    def form_secret(self) -> str:
        """The same for each sending of one such form, and known only to the browser that sent it."""
        return self.text("chave") and f"{self.request.cookies[COOKIE]} {self.text('chave')}"

    def show(self, template: str, /, **values: object) -> web.Response:
        step = next_step(self.work, self.staff)
        # On an empty install, the menu waits until the first admin has a way back in.
        menu = () if step is Step.CHAT and not self.work.network.towns else _SECTIONS
        return pages.render(
            self.request,
            f"console/{template}.html",
            language=self.staff.language,
            status=422 if self.refusal else 200,
            desk=self,
            say=self.words,
            sections=[
                (path, name)
                for path, name, right in menu
                if right(self.staff) and (path not in _IN_USE or _IN_USE[path](self.work))
            ],
            next_step=step,
            has_chat=bool(team.chats_of(self.work, self.staff)),
            done=DONE.get(self.request.query.get("feito", "")),
            **values,
        )


def done(path: str, what: str) -> web.Response:
    """After an action: the page to see, and a key of `names.DONE`."""
    return pages.redirect(f"{path}?feito={what}")


def page(right: Right) -> Callable[[View], Route]:
    def decorate(view: View) -> Route:
        async def route(request: web.Request) -> web.Response:
            await admit(request, right)
            return await pages.read(request, lambda work: view(desk_at(request, work, right)))

        return signed_in_only(route)

    return decorate


def action(right: Right, back: View, *, sends_email: bool = False) -> Callable[[View], Route]:
    """A form's target. If it is refused nothing changes, and `back` is shown with the reason and what was typed."""

    def decorate(act: View) -> Route:
        async def route(request: web.Request) -> web.Response:
            staff = await admit(request, right)
            if sends_email:
                count_against(request.app[LIMITS].emails, staff.id)
            return await perform(request, right, await pages.form_fields(request), act, back)

        return signed_in_only(route)

    return decorate


async def perform(request: web.Request, right: Right, form: Mapping[str, str], act: View, back: View) -> web.Response:
    try:
        return await pages.write(request, lambda work: act(desk_at(request, work, right, form)))
    except NotAllowed:
        raise
    except (Refusal, RuleError, jobs.TooManyJobs) as fault:
        return await pages.read(request, partial(_show_refused, request, right, form, fault, back))


def signed_in_only(route: Route) -> Route:
    async def checked(request: web.Request) -> web.StreamResponse:
        try:
            return await route(request)
        except SignedOut:
            return pages.render(request, "console/signed_out.html", status=401, reason="session")

    return checked


async def not_found(request: web.Request) -> web.Response | None:
    """The console's own page for a 404, with its menu. None for somebody who is not signed in."""
    try:
        response = await pages.read(request, lambda work: desk_at(request, work, anybody).show("not_found"))
    except (SignedOut, *STORAGE_FAULTS):
        return None
    response.set_status(404)
    return response


async def admit(request: web.Request, right: Right) -> Staff:
    """Before a body is read or the write lock is taken. The transaction that does the work checks again."""
    token = request.cookies.get(COOKIE, "")
    found = await pages.read(request, lambda work: sessions.signed_in(work, token))
    if found is None:
        raise SignedOut
    count_against(request.app[LIMITS].requests, found.staff.id)
    allow(right(found.staff))
    if found.needs_touch:
        # A full disk must not stop staff from reading.
        with suppress(*STORAGE_FAULTS):
            await pages.write(request, lambda work: sessions.touch(work, token))
    return found.staff


def desk_at(
    request: web.Request,
    work: Work,
    right: Right,
    form: Mapping[str, str] | None = None,
    refusal: Refusal | None = None,
) -> Desk:
    found = sessions.signed_in(work, request.cookies.get(COOKIE, ""))
    if found is None:
        raise SignedOut
    allow(right(found.staff))
    return Desk(request, work, found.staff, form or {}, refusal)


def _show_refused(
    request: web.Request, right: Right, form: Mapping[str, str], fault: Exception, back: View, work: Work
) -> web.Response:
    tr = desk_at(request, work, right).tr
    if isinstance(fault, RuleError):
        fault = Refusal(fault_text(tr, fault))
    elif not isinstance(fault, Refusal):
        fault = Refusal(tr("You already have {n} jobs under way. Wait for one, or cancel it.", n=jobs.MOST_EACH))
    return back(desk_at(request, work, right, form, fault))

"""A person's own things: welcome, help, language, reports and links."""

from dataclasses import replace

from bot import links
from bot.dialog.actions import Rows, Tap, button, one_a_row
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.i18n import LANGUAGES
from bot.menu import commands_for
from bot.phrases import grant_name, scope_name
from bot.reports.summary import month_so_far
from engine.errors import InputError
from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.access import allow
from engine.referrals.faults import Invalid
from engine.referrals.terms import Role
from engine.services.people import subscriptions
from engine.services.people.invitations import invite_own_device
from engine.services.people.links import LINK_MINUTES
from engine.services.people.rights import sees_procedures
from engine.services.people.staff import set_language

_LANGUAGE_NAMES = {"pt": "Português", "en": "English"}


def welcome(exchange: Exchange) -> None:
    tr, staff = exchange.tr, exchange.staff
    roles = [f"• {grant_name(tr, exchange.work.network, *grant)}" for grant in staff.grants]
    lines = [
        tr("To refer a patient, write /encaminhar.") if staff.has(Role.REQUESTER) else "",
        tr("Requests will arrive here. Answer by button or in words.") if staff.has(Role.PROVIDER) else "",
        tr("Cases that need a decision will arrive here.") if staff.has(Role.REGULATOR) else "",
        tr("To see who travels, and print the passenger list, write /viagens.") if staff.has(Role.TRANSPORT) else "",
        tr("Never write a patient's name, CPF, CNS or clinical notes in this chat. /ajuda shows the commands."),
    ]
    exchange.say(
        paragraphs([tr("Hello, {name}! You are enrolled as:", name=staff.name), *roles], lines), _shortcuts(exchange)
    )


def show_help(exchange: Exchange) -> None:
    tr = exchange.tr
    lines = [f"/{command} — {tr(text)}" for command, text in commands_for(exchange.staff)]
    shorter = (
        [tr("To refer in one line: /encaminhar procedure; origin; priority; label")] if exchange.staff.offices else []
    )
    exchange.say(
        paragraphs(lines, shorter, [tr("In an emergency, call SAMU 192. I give no clinical advice.")]),
        _shortcuts(exchange),
    )


def greet(exchange: Exchange) -> None:
    exchange.say(exchange.tr("At your service! Nothing changed. /ajuda shows the commands."), _shortcuts(exchange))


def puzzled(exchange: Exchange) -> None:
    text = exchange.tr("I didn't understand, so nothing changed.")
    exchange.say(
        f"{text} {exchange.tr('To act on a case, reply to one of its messages. /ajuda shows the commands.')}",
        _shortcuts(exchange),
    )


def leave(exchange: Exchange) -> None:
    """The button leaves its own question. The command leaves a draft too."""
    exchange.memory.question = ""
    if exchange.choice:
        exchange.say(exchange.tr("All right, nothing changed."))
        return
    exchange.memory.draft = {}
    exchange.say(exchange.tr("All right, I left that. Open cases go on; to cancel one, find it in /casos."))


def choose_language(exchange: Exchange) -> None:
    typed = fold(exchange.text)[:2].replace("in", "en").replace("po", "pt")
    if typed in LANGUAGES:
        change_language(exchange, typed)
    else:
        exchange.say(
            "Idioma / Language", [[button(name, Tap.LANGUAGE, code) for code, name in _LANGUAGE_NAMES.items()]]
        )


def change_language(exchange: Exchange, language: str) -> None:
    if language not in LANGUAGES:
        raise Invalid
    set_language(exchange.work, exchange.staff, language)
    exchange.staff = replace(exchange.staff, language=language)
    exchange.say(exchange.tr("From now on I'll write to you in English."))


def summary(exchange: Exchange) -> None:
    allow(sees_procedures(exchange.staff))
    exchange.say(month_so_far(exchange.work, exchange.staff))


def reports(exchange: Exchange) -> None:
    work, tr, staff = exchange.work, exchange.tr, exchange.staff
    allow(sees_procedures(staff))
    if exchange.text:
        try:
            email = subscriptions.checked_email(exchange.text)
        except InputError:
            exchange.say(tr("That is not an email address. Write it like “/relatorio saude@example.org”."))
            return
        for scope in staff.report_scopes:
            subscriptions.subscribe(work, email, scope, staff.name, staff.language, staff.id)
    hers = subscriptions.subscriptions(work, staff.id)
    names = [f"{one.email} · {scope_name(tr, work.network, Scope.parse(one.scope))}" for one in hers]
    top = tr("The monthly report goes to:") if hers else tr("You get no monthly report by email.")
    buttons = [
        button(tr("Stop: {name}", name=name), Tap.UNSUBSCRIBE, one.id) for name, one in zip(names, hers, strict=True)
    ]
    text = paragraphs(
        [top, *(f"• {name}" for name in names)], [tr("To subscribe, write /relatorio and your email address.")]
    )
    exchange.show("reports", text, one_a_row(buttons))


def unsubscribe(exchange: Exchange, subscription_id: int) -> None:
    if any(one.id == subscription_id for one in subscriptions.subscriptions(exchange.work, exchange.staff.id)):
        subscriptions.unsubscribe(exchange.work, subscription_id)
    reports(exchange)


def console_link(exchange: Exchange) -> None:
    link = links.console_link(exchange.work, exchange.staff)
    exchange.say_privately(
        exchange.tr("Your link to the console. It works once, for {minutes} minutes:", minutes=LINK_MINUTES)
        + f"\n{link}"
    )


def another_device(exchange: Exchange) -> None:
    invited = invite_own_device(exchange.work, exchange.staff)
    text = exchange.tr(
        "Open one of these on your other phone or browser, within 30 minutes. Whoever opens it acts as you:"
    )
    exchange.say_privately(paragraphs([text, *links.invitation_links(exchange.work, invited).all]))


def _shortcuts(exchange: Exchange) -> Rows:
    new = [button(exchange.tr("➕ Refer a patient"), Tap.NEW)] if exchange.staff.has(Role.REQUESTER) else []
    return [[*new, button(exchange.tr("What awaits me"), Tap.PENDING)]]


TOPIC = Topic(
    commands={
        "start": welcome,
        "ajuda help": show_help,
        "cancelar cancel": leave,
        "idioma language": choose_language,
        "resumo summary": summary,
        "relatorio report": reports,
        "painel console": console_link,
        "aparelho device": another_device,
    },
    in_groups=(show_help, leave),
    taps={Tap.LEAVE: leave, Tap.LANGUAGE: change_language, Tap.UNSUBSCRIBE: unsubscribe},
)

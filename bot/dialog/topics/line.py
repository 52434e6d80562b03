"""/fila: a municipality's line, or how many wait for what a destination offers."""

from enum import StrEnum

from bot.dialog.actions import button, one_a_row, page_buttons
from bot.dialog.cards.parts import DOTS, paragraphs, procedure
from bot.dialog.cards.rows import case_name
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.network.catalogue import Care
from engine.runtime.paging import matcher, page_of
from engine.services.people import rights
from engine.services.queue import listing
from engine.services.queue.listing import InLine, LineSummary

_CARD = "line"
_LINES_A_PAGE, _CASES_A_PAGE = 8, 15


class LineTap(StrEnum):
    LINES = "lines"
    LINE = "line"


def show_lines(exchange: Exchange, page_number: int = 0) -> None:
    tr, work, staff = exchange.tr, exchange.work, exchange.staff
    overseen = _wanted(exchange, listing.lines_overseen(work, staff)) if rights.follows_cases(staff) else []
    if len(overseen) == 1:
        show_line(exchange, overseen[0].care.code, overseen[0].care.cbo)
        return
    lines = overseen or _wanted(exchange, listing.lines_for_own_services(work, staff))
    if not lines:
        exchange.say(
            tr("Nobody waits for that. /fila lists the lines.") if exchange.text else tr("Nobody is waiting. 👍")
        )
        return
    page, total = page_of(lines, page_number + 1, _LINES_A_PAGE), tr.number(sum(line.size for line in lines))
    top = (
        tr("⏳ In the line: {n}", n=total)
        if overseen
        else tr("⏳ Waiting for what you offer, in the whole network: {n}", n=total)
    )
    choices = [button(_name(exchange, line.care), LineTap.LINE, *line.care) for line in page.items if overseen]
    text = paragraphs(
        [top],
        *([_name(exchange, line.care), _size(exchange, line)] for line in page.items),
        [tr("To search, write /fila and a procedure.") if page.last > 1 else ""],
    )
    arrows = page_buttons(page.number - 1, page.number < page.last, LineTap.LINES)
    exchange.show(_CARD, text, [*one_a_row(choices), *arrows], held=exchange.text)


def show_line(exchange: Exchange, code: str, cbo: str = "", page_number: int = 0) -> None:
    tr, care = exchange.tr, Care(code, cbo)
    page = listing.line_page(exchange.work, exchange.staff, care, None, page_number + 1, _CASES_A_PAGE)
    if not page.total:
        exchange.say(tr("Nobody waits for that. /fila lists the lines."))
        return
    text = paragraphs(
        [_name(exchange, care), tr("⏳ In the line: {n}", n=tr.number(page.total))],
        [_row(exchange, one) for one in page.items],
        [
            tr("Page {number} of {last}.", number=page.number, last=page.last) if page.last > 1 else "",
            tr("Positions count every municipality's patients. Waits are estimates."),
        ],
    )
    exchange.show(_CARD, text, page_buttons(page.number - 1, page.number < page.last, LineTap.LINE, *care))


def _wanted(exchange: Exchange, lines: list[LineSummary]) -> list[LineSummary]:
    """By words of the name or the code, or else by an everyday name."""
    work, matches = exchange.work, matcher(exchange.text)
    named = [line for line in lines if matches(work.network.catalogue.name(line.care), line.care.code)]
    if named or not lines:
        return named
    found = {
        match.care for match in work.search().find(exchange.text, limit=_LINES_A_PAGE, offered=work.network.offered)
    }
    return [line for line in lines if line.care in found]


def _name(exchange: Exchange, care: Care) -> str:
    work = exchange.work
    return procedure(exchange.tr, work, care, work.network.catalogue.name(care), exchange.incoming.chat)


def _size(exchange: Exchange, line: LineSummary) -> str:
    tr = exchange.tr
    colours = " ".join(f"{DOTS[priority]} {tr.number(n)}" for priority, n in sorted(line.by_priority.items()))
    waiting = tr("Waiting: {n}", n=tr.number(line.size))
    return f"{waiting} · {colours} · {tr('oldest request: {day}', day=tr.date(line.oldest))}"


def _row(exchange: Exchange, one: InLine) -> str:
    tr, (case, (position, days)) = exchange.tr, one
    if case.paused_for:
        wait = tr("on hold")
    elif case.asking:
        wait = tr("awaiting an answer")
    else:
        wait = tr.plural("about {n} day", "about {n} days", days) if days else ""
    requested = tr("requested on {day}", day=tr.date(case.requested_on))
    return " · ".join(filter(None, (f"#{tr.number(position)} {case_name(exchange.work, case)}", requested, wait)))


TOPIC = Topic(commands={"fila filas line queue": show_lines}, taps={LineTap.LINES: show_lines, LineTap.LINE: show_line})

"""The day's one question about past visits: who came?"""

from collections.abc import Iterable

from bot.capabilities import capabilities_of
from bot.dialog.actions import Tap, button
from bot.dialog.cards import keys
from bot.dialog.cards.parts import booking, heading, paragraphs, place
from bot.dialog.cards.rows import arrows, case_rows, count_line
from bot.dialog.cards.visit import attendance_buttons
from bot.i18n import Translator
from bot.messages import Outgoing
from engine.runtime.deployment import Work
from engine.runtime.paging import Page
from engine.services.cases.views import CaseView


def visits_a_page(chat: str) -> int:
    """Each visit has two buttons, and a channel that cannot edit shows at most ten."""
    return 10 if capabilities_of(chat).edits else 4


def attendance_message(tr: Translator, work: Work, page: Page[CaseView], chat: str, *, top: str = "") -> Outgoing:
    if page.total == 1:
        case = page.items[0]
        lines = [f"⏰ {tr('Did the patient attend?')}", place(work, case.booked) if case.booked else ""]
        text = paragraphs([top], heading(tr, work, case, chat), [*lines, *booking(tr, case)[:1]])
        other_date = [] if case.pattern else [[button(tr("📅 Change the date"), Tap.DATE, case)]]
        buttons = [*attendance_buttons(tr, case), *other_date]
        return Outgoing(text, buttons, card=keys.ATTENDANCE, fresh=True)
    buttons = [
        [
            button(f"{tr('Attended')}: {_name(tr, case)}", Tap.CAME, case, True, case.session_day),
            button(f"{tr('Did not attend')}: {_name(tr, case)}", Tap.CAME, case, False, case.session_day),
        ]
        for case in page.items
    ]
    everyone = button(tr("All {count} above attended", count=len(page.items)), Tap.ALL_CAME)
    onward = [row[-1:] for row in arrows(page, Tap.VISITS)]
    return Outgoing(
        paragraphs([top], [tr("⏰ Who attended?"), count_line(tr, page)], case_rows(tr, work, page, chat)),
        [*buttons, *([[everyone]] if len(page.items) > 1 else []), *onward],
        card=keys.ATTENDANCE,
        fresh=True,
        held=as_held(page.items),
    )


def as_held(visits: Iterable[CaseView]) -> str:
    """What a list's message remembers: "12 15@2027-01-14", where the second is a session."""
    return " ".join(f"{case.id}@{case.session_day}" if case.pattern else str(case.id) for case in visits)


def _name(tr: Translator, case: CaseView) -> str:
    return f"{case.code} {tr.day(case.session_day)}" if case.session_day else case.code

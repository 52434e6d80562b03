"""The day's one question about past visits: who came?"""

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
        buttons = [*attendance_buttons(tr, case), [button(tr("📅 Change the date"), Tap.DATE, case)]]
        return Outgoing(text, buttons, card=keys.ATTENDANCE, fresh=True)
    buttons = [
        [
            button(f"{tr('Attended')}: {case.code}", Tap.CAME, case, True),
            button(f"{tr('Did not attend')}: {case.code}", Tap.CAME, case, False),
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
        held=" ".join(str(case.id) for case in page.items),
    )

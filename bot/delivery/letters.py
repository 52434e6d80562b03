"""Making a queued message ready for its channel: its files are drawn, and a closed window turns it into a template."""

from dataclasses import replace
from datetime import timedelta

from bot.channels.contract import Channel, ChannelError, Document, Letter, Trouble
from bot.delivery import reasons
from bot.delivery.ceiling import Ceiling, used_this_month
from bot.delivery.lane import Parcel
from bot.delivery.storage import Storage
from bot.i18n import translator
from bot.jobs.faults import Faults
from bot.jobs.printer import NotPrinted, Printer
from bot.messages import File, Outgoing
from bot.reports.authorization import chat_sheet
from bot.reports.authorization_sheet import Sheet
from bot.templates import template_for
from config.settings import Settings
from engine.messaging import contacts
from engine.runtime.deployment import Work
from engine.services.cases.lookup import case_by_code

# A message that leaves at the window's last moment may arrive after it.
_WINDOW_MARGIN = timedelta(minutes=5)


class Letters:
    def __init__(self, settings: Settings, storage: Storage, faults: Faults) -> None:
        self._settings = settings
        self._storage = storage
        self._faults = faults
        self._printer = Printer()
        # A file of hundreds of pages must not keep a single authorization waiting.
        self._bulk_printer = Printer()
        self._ceiling = Ceiling(settings.monthly_messages)

    async def prepare(self, through: Channel, parcel: Parcel, replaces: str) -> list[Letter]:
        """One letter, and one more for each further file. None at all if the month's ceiling keeps it back."""
        row, message, channel = parcel.row, parcel.message, through.capabilities
        language = message.language or self._settings.language
        letter = Letter(row.chat, row.id, message.text, language, message.buttons, message.silent, replaces=replaces)
        if message.kind.to_patient and not channel.buttons:
            # Its text already says which number to answer, and each SMS segment is paid for.
            letter = replace(letter, buttons=[])
        if channel.by_phone:
            found, now, used = await self._storage.read(
                lambda work: (contacts.route_of(work, row.chat), work.local_now, self._used(work))
            )
            if found is None:
                raise ChannelError(Trouble.UNREACHABLE, reasons.NO_NUMBER)
            if channel.priced and not self._ceiling.admits(message, row.urgency, now.date(), used):
                return []
            route, heard_at = found
            letter = replace(letter, route=route)
            if channel.window and not (heard_at and now - heard_at < channel.window - _WINDOW_MARGIN):
                return [as_template(letter, message, row.id)]
        if not message.attachments or through.is_read_from_outbox:
            return [letter]
        if not channel.files:
            hint = translator(language)("To get the PDF, write /painel.")
            return [replace(letter, text=f"{letter.text}\n{hint}")]
        *others, last = [await self._draw(file, language) for file in message.attachments]
        bare = replace(letter, row_id=None, text="", buttons=[], replaces="")
        return [*(replace(bare, document=one) for one in others if one), replace(letter, document=last, replaces="")]

    async def close(self) -> None:
        await self._printer.close()
        await self._bulk_printer.close()

    def _used(self, work: Work) -> int:
        return used_this_month(work) if self._settings.monthly_messages else 0

    async def _draw(self, file: File, language: str) -> Document | None:
        """None sends the text alone: the authorizations are void by now, or can't be drawn."""
        try:
            sheets = await self._storage.read(lambda work: sheets_of(work, file, language))
            printer = self._bulk_printer if len(sheets) > 1 else self._printer
            return Document(*await printer.print(*sheets)) if sheets else None
        except Exception as error:
            reason = str(error) if isinstance(error, NotPrinted) else None
            self._faults.report("authorization", "An authorization could not be drawn.", error, reason=reason)
            return None


def as_template(letter: Letter, message: Outgoing, row_id: int) -> Letter:
    template = template_for(message)
    values = tuple(template.values(message))
    return replace(letter, template=template, values=values, buttons=[template.choices(message, row_id)])


def sheets_of(work: Work, file: File, language: str) -> list[Sheet]:
    cases = filter(None, (case_by_code(work, code) for code in file.authorizations))
    return [sheet for case in cases if (sheet := chat_sheet(work, translator(language), case))]

"""A kept report, addressed to one subscriber."""

from html import escape

from bot.channels.email import Attachment, Letter
from bot.i18n import translator
from engine.runtime.deployment import Work
from engine.services.reports.archive import find_report, open_report
from engine.services.reports.emails import Email
from engine.services.reports.leaving import unsubscribe_token

PDF_TYPE = "application/pdf"
WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
UNSUBSCRIBE_PATH = "/unsubscribe"
# Where a kept report's HTML takes the subscriber's own line. Escaping keeps it out of any name.
FOOTER_MARK = "<!--subscriber-->"


def letter_for(work: Work, email: Email) -> Letter:
    report, documents = find_report(work, email.report_id), open_report(work, email.report_id)
    tr = translator(report.language)
    url = f"{work.settings.base_url}{UNSUBSCRIBE_PATH}/{unsubscribe_token(work, email.subscription_id)}"
    why, leave = tr("This report is sent to {address}.", address=email.address), tr("Stop receiving it")
    footer = f'{escape(why)} <a href="{escape(url)}" style="color:#0b5c8a">{escape(leave)}</a>'
    unique = work.keys.sign("email", f"{email.id} {email.queued_at}")[:10]
    return Letter(
        key=f"{report.file_stem}-{email.id}-{unique}",
        to=email.address,
        subject=documents.subject,
        text=f"{documents.text}\n{why}\n{leave}: {url}\n",
        html=documents.html.replace(FOOTER_MARK, footer),
        attachments=(
            Attachment(f"{report.file_stem}.pdf", PDF_TYPE, documents.pdf),
            Attachment(f"{report.file_stem}.xlsx", WORKBOOK_TYPE, documents.workbook),
        ),
        unsubscribe_url=url,
        date=work.local_now,
    )

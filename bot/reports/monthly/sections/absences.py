"""No-shows, with and without the patient's confirmation."""

from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Cell, Column, Kind, Section, Table


def absences(context: Context) -> Section:
    """Left out where no patient confirmed a visit, since there is then nothing to compare."""
    tr, turnouts = context.tr, context.figures.turnouts
    if not any(turnout.confirmed for turnout in turnouts):
        return Section(tr("No-shows"), [])
    rows: list[list[Cell]] = []
    for confirmed, label in ((True, tr("With a confirmed reminder")), (False, tr("Without a confirmed reminder"))):
        missed = [turnout.missed for turnout in turnouts if turnout.confirmed == confirmed]
        rows.append([label, len(missed), sum(missed), sum(missed) / len(missed) if missed else None])
    columns = [
        Column(tr("Patients")),
        Column(tr("Visits recorded"), Kind.WHOLE),
        Column(tr("No-shows"), Kind.WHOLE),
        Column(tr("Share missed"), Kind.SHARE),
    ]
    caveat = tr(
        "A patient confirms by message, on the private link, or in a call from the office. Those who confirm may be "
        "those who would have come anyway, so the difference does not measure what reminders achieve."
    )
    return Section(tr("No-shows"), [Table("", columns, rows, 2, 2, sheet=tr("No-shows"), note=caveat)])

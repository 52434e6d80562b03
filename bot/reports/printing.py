"""Turning a sheet into its file. The PDF library is loaded only by a process that draws one."""

from bot.reports.authorization_sheet import Sheet


def file_of(*sheets: Sheet) -> tuple[str, bytes]:
    """A page for each sheet."""
    from bot.reports.authorization_pdf import draw

    return sheets[0].filename.replace(".pdf", f"+{len(sheets) - 1}.pdf" if sheets[1:] else ".pdf"), draw(*sheets)

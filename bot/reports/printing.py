"""Turning a sheet into its file. The PDF library is loaded only by a process that draws one."""

from bot.reports.authorization_sheet import Sheet


def file_of(sheet: Sheet) -> tuple[str, bytes]:
    from bot.reports.authorization_pdf import draw

    return sheet.filename, draw(sheet)

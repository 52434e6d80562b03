"""The email's two parts. The HTML has no images, since most mail programs hide them: its bars are table cells."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from bot.i18n import Translator
from bot.reports.monthly.outline import Bars, Entries, Outline, Paragraph, PrintedTable, Table

_Shown = Paragraph | Bars | Entries | PrintedTable


def email_html(tr: Translator, outline: Outline) -> str:
    sections = [
        (title, [(type(block).__name__, block) for block in blocks]) for title, blocks in _sections(tr, outline)
    ]
    return _template().render(tr=tr, outline=outline, sections=sections, attached=_attached(tr))


def email_text(tr: Translator, outline: Outline) -> str:
    parts = [f"{outline.place}\n{outline.period}", *outline.warnings, outline.decisions_title.upper()]
    parts += (f"{number}. {text}" for number, text in enumerate(outline.decisions, 1))
    parts.append("\n".join(f"{label}: {value}{before and f' ({before})'}" for label, value, before in outline.tiles))
    parts.append(_attached(tr))
    for title, blocks in _sections(tr, outline):
        parts += [title.upper(), *("\n".join(_lines(block)) for block in blocks)]
    return "\n\n".join([*parts, tr("How to read this report").upper(), *outline.notes]) + "\n"


def _attached(tr: Translator) -> str:
    return tr("Attached: the full report with maps (PDF), and every table (workbook).")


def _sections(tr: Translator, outline: Outline) -> Iterator[tuple[str, list[_Shown]]]:
    for section in outline.sections:
        blocks = (block.printed(tr, email=True) if isinstance(block, Table) else block for block in section.blocks)
        if shown := [block for block in blocks if isinstance(block, _Shown)]:
            yield section.title, shown


def _lines(block: _Shown) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield block.text
        return
    yield f"{block.title}:"
    if isinstance(block, Bars):
        yield from (f"- {bar.label}: {bar.text}" for bar in block.bars)
    elif isinstance(block, Entries):
        for entry in block.entries:
            yield from (f"- {entry.heading}", *(f"    {line}" for line in entry.lines))
    else:
        # Columns line up only in a fixed-width font, so each value is named instead.
        for first, *others in block.rows:
            named = (f"{column.title}: {text}" for column, text in zip(block.columns[1:], others, strict=True))
            yield f"- {' · '.join([first, *named])}"
        yield from [block.note] if block.note else ()


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return pages.get_template("email.html")

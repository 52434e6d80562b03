"""Choices as three buttons or a list of ten rows. Whatever must be cut is numbered, so no two look alike."""

import re
from typing import Any

from bot.channels.layout import length, shortened
from bot.messages import Button

_MOST_BUTTONS, _BUTTON_TITLE = 3, 20
_MOST_ROWS, _ROW_TITLE, _ROW_DESCRIPTION = 10, 24, 72
# Paging and leaving come last, so a list that is too long keeps its end.
_LAST_ROWS_KEPT = 3
_LEADING_SYMBOL = re.compile(r"^[^\w\s]+\s+")
# It keeps the ids apart when two choices have one action. No action starts with it.
_REPEAT = "~"


def action_of(choice_id: str) -> str:
    return choice_id.lstrip(_REPEAT)


def need_spelling_out(choices: list[Button]) -> bool:
    """Whether the text must list them too, since not all can be shown whole."""
    return len(choices) > _MOST_ROWS or any(length(_one_line(one.label)) > _ROW_DESCRIPTION for one in choices)


def interactive(text: str, choices: list[Button], list_title: str) -> dict[str, Any]:
    ids = [
        _REPEAT * sum(other.action == one.action for other in choices[:at]) + one.action
        for at, one in enumerate(choices)
    ]
    if len(choices) <= _MOST_BUTTONS and (titles := _whole_titles(choices, _BUTTON_TITLE)):
        buttons = [
            {"type": "reply", "reply": {"id": id_, "title": title}} for id_, title in zip(ids, titles, strict=True)
        ]
        return {"type": "button", "body": {"text": text}, "action": {"buttons": buttons}}
    titles = None if len(choices) > _MOST_ROWS else _whole_titles(choices, _ROW_TITLE)
    if titles:
        rows = [{"id": id_, "title": title} for id_, title in zip(ids, titles, strict=True)]
    else:
        rows = [_numbered_row(at + 1, ids[at], _one_line(choice.label)) for at, choice in enumerate(choices)]
    if len(rows) > _MOST_ROWS:
        rows = rows[: _MOST_ROWS - _LAST_ROWS_KEPT] + rows[-_LAST_ROWS_KEPT:]
    return {"type": "list", "body": {"text": text}, "action": {"button": list_title, "sections": [{"rows": rows}]}}


def _whole_titles(choices: list[Button], limit: int) -> list[str] | None:
    """None unless each fits, if need be without its emoji, and all differ."""
    labels = [_one_line(choice.label) for choice in choices]
    titles = [label if length(label) <= limit else _LEADING_SYMBOL.sub("", label) for label in labels]
    fit = all(0 < length(title) <= limit for title in titles)
    return titles if fit and len(set(titles)) == len(titles) else None


def _numbered_row(number: int, choice_id: str, label: str) -> dict[str, str]:
    whole = f"{number}. {label}"
    row = {"id": choice_id, "title": shortened(whole, _ROW_TITLE)}
    return row if row["title"] == whole else row | {"description": shortened(label, _ROW_DESCRIPTION)}


def _one_line(label: str) -> str:
    return " ".join(label.split())

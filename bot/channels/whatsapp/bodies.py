"""A letter as the Cloud API's messages."""

from dataclasses import replace
from typing import Any

from bot.channels.contract import Letter
from bot.channels.layout import in_parts, length, numbered, shortened, split
from bot.channels.whatsapp import choices
from bot.i18n import translator
from bot.templates import LANGUAGE, Template

_LONGEST_TEXT = 4096
# Of a caption, a template, or a text with choices.
_LONGEST_BODY = 1024


def lay_out(letter: Letter) -> list[Letter]:
    if letter.template:
        return [letter]
    if letter.document and letter.choices and length(numbered(letter)) <= _LONGEST_BODY:
        # A document has no buttons, and a second message would be paid for.
        return [replace(letter, text=numbered(letter), buttons=[])]
    if not letter.choices:
        return in_parts(letter, split(letter.text, _LONGEST_TEXT, _LONGEST_BODY if letter.document else None))
    text = numbered(letter) if choices.need_spelling_out(letter.choices) else letter.text
    pieces = split(text, _LONGEST_TEXT)
    if not pieces or length(pieces[-1]) > _LONGEST_BODY:
        pieces.append(translator(letter.language)("Choose an option."))
    return in_parts(letter, ["", *pieces] if letter.document else pieces)


def body_of(letter: Letter, media_id: str | None) -> dict[str, Any]:
    """For one of the letters of `lay_out`."""
    kind, content = _content(letter, media_id)
    # A person whose number is hidden behind a username can be reached only by the scoped id.
    recipient = {"to": letter.route.phone} if letter.route.phone else {"recipient": letter.route.user_id}
    # Each status echoes this, which tells the row even if a crash lost the message's id.
    row = {"biz_opaque_callback_data": str(letter.row_id)} if letter.row_id else {}
    return {
        "messaging_product": "whatsapp",
        "recipient_type": "individual",
        **recipient,
        "type": kind,
        kind: content,
        **row,
    }


def _content(letter: Letter, media_id: str | None) -> tuple[str, dict[str, Any]]:
    if letter.template:
        return "template", _template(letter, letter.template)
    if letter.document:
        caption = {"caption": letter.text} if letter.text else {}
        return "document", {"id": media_id, "filename": letter.document.name, **caption}
    if letter.choices:
        return "interactive", choices.interactive(
            letter.text, letter.choices, translator(letter.language)("See options")
        )
    # A preview would open a single-use link.
    return "text", {"body": letter.text, "preview_url": False}


def _template(letter: Letter, template: Template) -> dict[str, Any]:
    # A value may hold no line break, tab or run of spaces.
    values = [
        " · ".join(filter(None, (" ".join(line.split()) for line in value.splitlines()))) for value in letter.values
    ]
    room = _LONGEST_BODY - length(template.body)
    while (excess := sum(map(length, values)) - room) > 0:
        longest = max(values, key=length)
        values[values.index(longest)] = shortened(longest, max(length(longest) - excess, room // len(values)))
    replies = [
        {
            "type": "button",
            "sub_type": "quick_reply",
            "index": str(at),
            "parameters": [{"type": "payload", "payload": one.action}],
        }
        for at, one in enumerate(letter.choices)
    ]
    return {
        "name": template.name,
        "language": {"code": LANGUAGE, "policy": "deterministic"},
        "components": [{"type": "body", "parameters": [{"type": "text", "text": value} for value in values]}, *replies],
    }

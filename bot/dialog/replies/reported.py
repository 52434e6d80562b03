"""A phoned answer that is told as a story: "falei com a Maria, tem vaga 14/01 9h"."""

import re
from datetime import datetime

from bot.dialog.replies.plain import MAX_CHARACTERS
from bot.dialog.replies.verdict import Verdict, read_reply

_NAME = r"(?P<name>(?:(?:dra?|enfa?)\.? )?[^\W\d_]+(?: [^\W\d_]+){0,2}?)"
_STORIES = tuple(
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        rf"(?:liguei,? (?:e )?)?falei com (?:[oa] )?{_NAME}(?:[,.:]| e) (?:(?:el[ea] )?disse que )?(?P<answer>.+)",
        rf"(?:[oa] )?{_NAME} (?:disse|falou|informou|respondeu) que (?P<answer>.+)",
        rf"(?:[oa] )?{_NAME} (?P<answer>(?:confirmou|agendou|marcou|aceitou|recusou|negou)\b.*)",
        rf"(?P<answer>.+)(?:, | - | \(){_NAME}\)?",
    )
)


def as_an_answer(text: str, now: datetime) -> str:
    """The same in the form "sim Maria, tem vaga 14/01 9h". Empty if the text tells of no clear answer."""
    for story in _STORIES:
        found = story.fullmatch(text.strip()) if len(text) <= MAX_CHARACTERS else None
        verdict = read_reply(found["answer"], now).verdict if found else None
        if found and verdict in (Verdict.YES, Verdict.NO):
            return f"{'sim' if verdict is Verdict.YES else 'não'} {found['name']}, {found['answer']}"
    return ""

"""Reading what is typed about a whole list: "sim 14/01 8h, menos K7BCD2F", or a code and its date on each line."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from bot.dialog.dates import as_visit
from bot.dialog.replies import Reply, Verdict, read_reply
from engine.referrals.terms import Reason
from engine.referrals.visit import Visit
from engine.services.cases.requesting import CASE_CODE

_EXCEPT = re.compile(r"\b(?:menos|exceto|tirando|except|but)\b", re.IGNORECASE)
_EVERYBODY = re.compile(r"\b(?:para )?(?:tod[oa]s|a lista(?: toda)?|all|everybody)\b", re.IGNORECASE)
_PADDING = re.compile(r"^(?:[\s,;:.#-]|[eoa]\b|and\b)+|(?:[\s,;:.#-]|\b[eoa]|\band)+$", re.IGNORECASE)
# Letters with a digit among them, as a code has. One that is not a code was mistyped, and must not pass for a word.
_LIKE_A_CODE = re.compile(r"\b[a-z](?=[a-z]*[0-9])[a-z0-9]{4,8}\b", re.IGNORECASE)


class Unclear(Exception):
    """Part of the text could be neither a date, a yes nor a no."""


@dataclass
class ListAnswer:
    """By the cases' codes. It speaks of the rest only if it says yes or no to the list, or gives one date for all."""

    accepts_the_rest: bool | None = None
    date_of_the_rest: Visit | None = None
    reason_of_the_rest: Reason | None = None
    instructions: str = ""
    accepted: dict[str, Visit | None] = field(default_factory=dict)
    refused: dict[str, Reason | None] = field(default_factory=dict)


def read_list_answer(text: str, now: datetime, *, bare_codes_refused: bool = False) -> ListAnswer:
    if _LIKE_A_CODE.search(CASE_CODE.sub(" ", text)):
        raise Unclear
    answer, (before, *after) = ListAnswer(), _EXCEPT.split(text, maxsplit=1)
    for line in before.splitlines():
        if CASE_CODE.search(line):
            _read_cases(answer, line, now, bare_refused=bare_codes_refused)
        elif words := _PADDING.sub("", _EVERYBODY.sub("", line)):
            _read_the_rest(answer, _reply(words, now))
    if after:
        if not CASE_CODE.search(after[0]):
            raise Unclear
        answer.accepts_the_rest = answer.accepts_the_rest is not False
        for line in filter(str.strip, after[0].splitlines()):
            _read_cases(answer, line, now, bare_refused=answer.accepts_the_rest)
    if answer.accepts_the_rest is None and (answer.refused if bare_codes_refused else _EVERYBODY.search(before)):
        answer.accepts_the_rest = True
    if answer == ListAnswer():
        raise Unclear
    return answer


def _read_the_rest(answer: ListAnswer, reply: Reply) -> None:
    accepts = reply.verdict is Verdict.YES
    if answer.accepts_the_rest not in (None, accepts) or (reply.when and answer.date_of_the_rest):
        raise Unclear
    answer.accepts_the_rest, answer.reason_of_the_rest = accepts, reply.reason
    if accepts:
        answer.date_of_the_rest = as_visit(reply.when) or answer.date_of_the_rest
        answer.instructions = " ".join(filter(None, (answer.instructions, reply.note)))


def _read_cases(answer: ListAnswer, line: str, now: datetime, *, bare_refused: bool) -> None:
    """Words after a code are about it and the bare codes before it. Words before the first code are about all."""
    codes = [code.upper() for code in CASE_CODE.findall(line)]
    opening, *words = (_PADDING.sub("", part) for part in CASE_CODE.split(line))
    if not codes or (opening and any(words[:-1])):
        raise Unclear
    said = ""
    for code, own in reversed(list(zip(codes, words, strict=True))):
        said = own or said
        reply = _reply(f"{opening} {said}".strip(), now) if opening or said else None
        if code in answer.accepted or code in answer.refused:
            raise Unclear
        if reply.verdict is Verdict.NO if reply else bare_refused:
            answer.refused[code] = reply.reason if reply else None
        else:
            answer.accepted[code] = as_visit(reply.when) if reply else None


def _reply(words: str, now: datetime) -> Reply:
    if (reply := read_reply(words, now)).verdict in (Verdict.YES, Verdict.NO):
        return reply
    if (reply := read_reply(f"sim, {words}", now)).verdict is Verdict.YES and reply.when:
        return reply
    raise Unclear

"""A referral that is being put together, and how typed text fills it in."""

import re
import secrets
from dataclasses import dataclass, field
from enum import StrEnum

from rapidfuzz import fuzz, process

from bot.dialog.replies.intents import looks_like_initials
from engine.network.catalogue import Care
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.privacy import one_line
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.cases.requesting import LONGEST_LABEL
from engine.services.cases.worklists import recent_cares

MOST_CHOICES = 6

_COMMAND_AGAIN = re.compile(r"(?:^|\s)/\s?(?:encaminhar|refer|novo)\b(?:@\w+)?", re.IGNORECASE)
_PRIORITY_WORDS = {
    word: priority
    for priority, words in {
        Priority.RED: "vermelho vermelha red emergencia emergency 🔴",
        Priority.YELLOW: "amarelo amarela yellow urgente urgencia urgent 🟡",
        Priority.GREEN: "verde green 🟢",
        Priority.BLUE: "azul blue 🔵",
    }.items()
    for word in words.split()
}


class Step(StrEnum):
    ORIGIN = "origin"
    PROCEDURE = "procedure"
    PRIORITY = "priority"
    LABEL = "label"
    SUMMARY = "summary"


@dataclass
class Draft:
    origin: int | None
    care: str | None = None
    priority: int | None = None
    label: str | None = None
    # What the last text may have meant, for the clerk to choose from.
    towns: list[int] = field(default_factory=list)
    cares: list[str] = field(default_factory=list)
    # The steps whose last text meant nothing.
    missed: list[str] = field(default_factory=list)
    # Written in one line, so a summary is shown before it opens.
    reviewed: bool = False
    shown_at: float = 0
    # The other referrals that were pasted with this one, each to be reviewed after it.
    lines_left: list[str] = field(default_factory=list)
    # In its buttons, so that an earlier draft's can't change it.
    nonce: str = field(default_factory=lambda: secrets.token_hex(3))

    @property
    def step(self) -> Step:
        values = (self.origin, self.care, self.priority, self.label)
        return next((step for step, value in zip(Step, values, strict=False) if value is None), Step.SUMMARY)

    def go_back(self) -> None:
        match self.step:
            case Step.PROCEDURE if self.cares:
                self.cares = []
            case Step.PROCEDURE:
                self.origin, self.towns = None, []
            case Step.PRIORITY:
                self.care = None
            case Step.LABEL:
                self.priority = None
            case Step.SUMMARY:
                self.label = None

    def fill(self, work: Work, staff: Staff, step: Step, text: str) -> None:
        match step:
            case Step.ORIGIN:
                understood = self._fill_origin(work, text)
            case Step.PROCEDURE:
                understood = self._fill_care(work, staff, text)
            case Step.PRIORITY:
                self.priority = read_priority(text)
                understood = self.priority is not None
            case _:
                self.label, understood = one_line(text, LONGEST_LABEL), True
        self.missed = [other for other in self.missed if other != step] + ([] if understood else [step])

    def _fill_origin(self, work: Work, text: str) -> bool:
        found = work.network.find_town(text, MOST_CHOICES)
        self.towns = [town.ibge for town in found.choices]
        # A lone guess inside the network is taken, since every later step shows it. One outside must be chosen.
        self.origin = self.towns[0] if len(self.towns) == 1 and not found.outside else None
        return bool(self.towns)

    def _fill_care(self, work: Work, staff: Staff, text: str) -> bool:
        offered = work.network.offered
        if Care.parse(text) in offered:
            self.care, self.cares = text, []
            return True
        matches = work.search().find(text, limit=MOST_CHOICES, offered=offered, recent=recent_cares(work, staff, 10))
        exact = bool(matches) and matches[0].exact
        self.care = str(matches[0].care) if exact else None
        self.cares = [] if exact else [str(match.care) for match in matches]
        return bool(matches)


def split_referrals(text: str) -> list[str]:
    """One text a referral. Line breaks inside a referral may stand for its semicolons."""
    pasted = [part.strip() for part in _COMMAND_AGAIN.split(text)]
    lines = [line for part in pasted for line in _lines_if_each_is_whole(part)]
    return [line for line in lines if line] or [""]


def one_line_fields(work: Work, text: str) -> dict[Step, str]:
    """Reads "procedure; origin; priority; label". The priority is known by its word, so the origin may be left out."""
    procedure, *rest = (part.strip() for part in re.split(r"[;\n]", text))
    with_commas = [part.strip() for part in text.split(",")]
    if not rest and any(map(_is_a_priority, with_commas[1:])):
        procedure, *rest = with_commas
    is_priority = list(map(_is_a_priority, rest))
    if is_priority == [False, True] and looks_like_initials(rest[0]):
        # "cardiologista; JS; verde" has the label where the origin would be.
        rest = ["", rest[1], rest[0]]
    if is_priority[:1] == [True] and is_priority[1:2] != [True]:
        # "cardiologista; verde; Agudo; B2" has the origin after it.
        has_origin = len(rest) > 2 and work.network.find_town(rest[1]).town is not None
        rest = [rest[1], rest[0], *rest[2:]] if has_origin else ["", *rest]
    origin, priority, *label = [*rest, "", ""]
    fields = {Step.PROCEDURE: procedure, Step.ORIGIN: origin, Step.PRIORITY: priority}
    return {**fields, Step.LABEL: "; ".join(filter(None, label))}


def _is_a_priority(part: str) -> bool:
    return fold(part).removeprefix("prioridade ") in _PRIORITY_WORDS or part in _PRIORITY_WORDS


def _lines_if_each_is_whole(text: str) -> list[str]:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return lines if all(line.rstrip(";").count(";") for line in lines) else [text]


def read_priority(text: str) -> Priority | None:
    words = fold(text).removeprefix("prioridade ").removeprefix("priority ") or text.strip()
    found = process.extractOne(words, list(_PRIORITY_WORDS), scorer=fuzz.ratio, score_cutoff=78)
    # "Não urgente" is close to "urgente" in letters only.
    return _PRIORITY_WORDS[found[0]] if found and " " not in words else None

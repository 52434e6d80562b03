"""Clerks and hospital staff who have many cases at once.

Each thing that a person sets out to do is a generator of messages, so that it can be interleaved with other things,
or dropped halfway. People read the true state of a case before they start, as if from its card.
"""

import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import time, timedelta

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.terms import Happened, Outcome, Reason
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView, view_case
from tests.support.talk import wordings
from tests.support.talk.meaning import Change, Said, Seen

Task = Iterator[Said]


class Person:
    def __init__(self, chat: str, staff: Staff, rng: random.Random, work: Callable[[], Work]) -> None:
        self.chat, self.staff, self.rng, self._work = chat, staff, rng, work
        self.recent: deque[Seen] = deque(maxlen=150)
        self.about: dict[int, list[Seen]] = defaultdict(list)
        # Messages from the other end of a case that have had no reply.
        self.unanswered: list[Seen] = []
        self.tasks: list[Task] = []
        self.last_said: Said | None = None
        # The bot has asked this person something, and the person has neither answered nor turned elsewhere.
        self.was_asked = False

    @property
    def work(self) -> Work:
        return self._work()

    def next_task(self) -> Task:
        raise NotImplementedError

    def pick(self, tasks: dict[Callable[[], Task], float]) -> Task:
        return self.rng.choices(list(tasks), list(tasks.values()))[0]()

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def view(self, case_id: int) -> CaseView:
        return view_case(self.work, self.staff, case_id)

    def some_case(self, wanted: Callable[[CaseView], object], among: int = 60) -> CaseView | None:
        known = list(self.about)[-among:]
        cases = map(self.view, self.rng.sample(known, min(len(known), 4)))
        return next((case for case in cases if wanted(case)), None)

    def card(self, case: CaseView, *starts: str, attempt: AttemptView | None = None) -> Seen | None:
        cards = (one for one in reversed(self.about[case.id]) if one.message.card.startswith(starts))
        return next((one for one in cards if attempt is None or one.attempt_id == attempt.id), None)

    def some_visit(self) -> tuple[Visit, str]:
        day, hour = self.work.today + timedelta(days=self.rng.randint(1, 6)), self.rng.randint(7, 17)
        return Visit(day, time(hour)), self.rng.choice(
            ("{:%d/%m} {}h", "{:%d/%m} às {}h", "dia {:%d/%m} {}:00")
        ).format(day, hour)

    def addressed(self, case: CaseView, card: Seen | None, text: str, *meant: Change) -> Said:
        """In reply to the case's message, or with its code."""
        if card and self.chance(0.75):
            return Said(text, frozenset(meant), card)
        return Said(self.rng.choice((f"{case.code} {text}", f"{text} {case.code}")), frozenset(meant))

    def following(self, earlier: Said, text: str, *meant: Change) -> Said:
        """Answers the bot's reply to `earlier`. People quote it only if they have written something else since."""
        quoting = earlier.replies[0] if self.last_said is not earlier or self.chance(0.2) else None
        return Said(text, frozenset(meant), quoting)

    def tap(self, on: Seen | None, start: str, *meant: Change) -> Said | None:
        action = on.choice(start) if on else None
        return Said(action, frozenset(meant), on, "tap") if action else None

    def say(self, said: Said, *buttons: str) -> Task:
        """Sometimes twice over. If the bot asks back, the person taps one of these buttons, where it offers one."""
        yield said
        if (said.did and said.kind != "text" and self.chance(0.15)) or (
            said.did and said.quoting and self.chance(0.04)
        ):
            yield replace(said, clear=False, did=set(), replies=[])
        offered = (self.tap(reply, start, *said.meant) for reply in said.replies for start in buttons)
        if not said.did and (chosen := next(filter(None, offered), None)):
            chosen.or_else, chosen.clear = said.or_else, False
            yield chosen

    def yes_means(self, case: CaseView, attempt: AttemptView, visit: Visit | None, note: str = "") -> list[Change]:
        details = {
            Happened.ANSWERED: Outcome.CONFIRMED,
            Happened.SCHEDULED: str(visit or ""),
            Happened.INSTRUCTED: note,
        }
        return [Change(kind, case.id, attempt.destination, detail) for kind, detail in details.items() if detail]

    def no_means(self, case: CaseView, attempt: AttemptView, reason: Reason | None) -> list[Change]:
        details = {Happened.ANSWERED: Outcome.REFUSED, Happened.EXPLAINED: reason}
        return [Change(kind, case.id, attempt.destination, detail) for kind, detail in details.items() if detail]

    def give_the_date(self, confirmed: Said, case: CaseView, attempt: AttemptView) -> Task:
        visit, when = self.some_visit()
        said = self.following(confirmed, when, Change(Happened.SCHEDULED, case.id, attempt.destination, str(visit)))
        now = self.view(case.id)
        if now.destination == attempt.destination and now.can(Act.SCHEDULE) and not now.visit:
            yield from self.say(said, f"set-date:{case.id}")

    def undo(self, done: Said, case: CaseView, attempt: AttemptView) -> Task:
        said = self.tap(done.replies[0], "undo", Change(Happened.UNDONE, case.id, attempt.destination))
        if said:
            yield from self.say(said)

    def chat_idly(self) -> Task:
        """Sometimes in reply to an old message, but never to one that asks for words."""
        old = self.rng.choice(self.recent) if self.recent and self.chance(0.4) else None
        if old and (old.message.card.startswith(("question", "prompt", "draft", "confirmation")) or _is_a_refusal(old)):
            return
        if old or not self.was_asked:
            yield Said(self.rng.choice(wordings.CHATTER), quoting=old, clear=False)

    def forward(self) -> Task:
        yield Said(self.rng.choice((*wordings.YES, *wordings.NO)), clear=False, forwarded=True)

    def reply_to_the_other_end(self, kind: Happened) -> Task:
        if not self.unanswered:
            return
        message = self.unanswered.pop(self.rng.randrange(len(self.unanswered)))
        attempt = self.view(message.case_id or 0).attempt(message.attempt_id)
        if not attempt or not (attempt.can(Act.ASK_ORIGIN) or attempt.can(Act.WRITE_TO_DESTINATION)):
            return
        meant = frozenset({Change(kind, message.case_id, attempt.destination)})
        said = Said(self.rng.choice(wordings.REPLIES), meant, message)
        if message is self.recent[-1] and not self.was_asked and self.chance(0.5):
            said.quoting, said.clear = None, False
        yield from self.say(said, f"answer:message:{attempt.id}")

    def move_a_visit(self) -> Task:
        if case := self.some_case(lambda one: one.can(Act.SCHEDULE)):
            visit, when = self.some_visit()
            meant = Change(Happened.SCHEDULED, case.id, case.destination, str(visit))
            text = self.rng.choice(wordings.MOVING).format(when=when)
            if visit != case.visit:
                card = self.card(case, "case:", "request:", attempt=case.booked)
                yield from self.say(self.addressed(case, card, text, meant), f"set-date:{case.id}")

    def mention_the_day(self) -> Task:
        case = self.some_case(lambda one: one.visit and one.visit.day > self.work.today and one.can(Act.SCHEDULE))
        if case and case.visit:
            plain = [one for one in self.about[case.id] if not one.message.card.startswith(("question", "prompt"))]
            text = self.rng.choice(wordings.ABOUT_THE_DAY).format(day=f"{case.visit.day:%d/%m}")
            yield Said(text, quoting=self.rng.choice([one for one in plain if not _is_a_refusal(one)]), clear=False)

    def record_attendance(self) -> Task:
        lists = [one for one in self.recent if one.message.card == "attendance"]
        came = self.chance(0.85)
        listed = (
            [int(one.action.split(":")[1]) for one in lists[-1].message.choices if "came:" in one.action]
            if lists
            else []
        )
        case = (
            self.view(self.rng.choice(listed))
            if listed and self.chance(0.4)
            else self.some_case(_awaits_attendance, 200)
        )
        if case and _awaits_attendance(case):
            meant = Change(Happened.ATTENDED if came else Happened.NO_SHOW, case.id, case.destination)
            text = self.rng.choice(wordings.CAME if came else wordings.MISSED)
            tapped = self.tap(lists[-1], f"came:{case.id}:{int(came)}", meant) if lists else None
            card = self.card(case, "case:", "request:", attempt=case.booked)
            yield from self.say(tapped or self.addressed(case, card, text, meant))

    def one_of(self, choices: Sequence[str]) -> str:
        return self.rng.choice(choices)


def _awaits_attendance(case: CaseView) -> bool:
    return bool(case.visit) and case.can(Act.RECORD_ATTENDED) and not case.can(Act.UNDO_ATTENDANCE)


def _is_a_refusal(message: Seen) -> bool:
    """It asks for the reason, so words in reply to it are the reason."""
    return message.choice("why") is not None

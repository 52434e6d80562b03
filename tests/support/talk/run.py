"""A seeded office at work: every message carries what its writer meant, and is checked against what it did."""

import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta

from sqlmodel import col, delete, update

from bot.dialog.conversation import respond
from bot.messages import Incoming, Outgoing
from engine.messaging import outbox
from engine.referrals.terms import Role
from engine.runtime.deployment import Deployment, Work
from engine.services.cases import clock
from engine.services.network.example import load_example
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.scopes import find_scope
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer
from tests.support.moments import MONDAY
from tests.support.talk.clerk import Clerk
from tests.support.talk.hospital import Provider
from tests.support.talk.meaning import Said, Seen, changes_in
from tests.support.talk.people import Person, Task

# Cachoeira do Sul, Santa Cruz do Sul, Lajeado, Santa Maria and Ijuí. Those with no staff here are phoned.
_CENTRES = (4303004, 4316808, 4311403, 4316907, 4310207)
_STAFF = (
    (Clerk, Role.REQUESTER, "Sobradinho"),
    (Clerk, Role.REQUESTER, "Agudo"),
    (Clerk, Role.REQUESTER, "Candelária"),
    (Provider, Role.PROVIDER, "Cachoeira do Sul"),
    (Provider, Role.PROVIDER, "Cachoeira do Sul"),
    (Provider, Role.PROVIDER, "Santa Maria"),
)
_MESSAGES_A_COMMIT = 100
_MOST_TASKS_AT_ONCE = 3


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    # Each message that did harm or got no reply, with the end of its chat.
    faults: list[str] = field(default_factory=list)
    asked_back: Counter[str] = field(default_factory=Counter)

    @property
    def ask_back_rate(self) -> float:
        """Among the clear messages that were typed and meant a change. Taps are left out, since they flatter it."""
        return self.counts["asked back"] / max(self.counts["clear"], 1)


class Office:
    def __init__(self, deployment: Deployment, seed: int) -> None:
        self.deployment, self.rng, self.now, self.tally = deployment, random.Random(seed), MONDAY, Tally()
        self._cards: dict[tuple[str, str], Seen] = {}
        self._delivered_up_to = 0
        with deployment.write(self.now) as self.work:
            load_example(self.work)
            self.work.session.exec(delete(Offer).where(col(Offer.ibge).not_in(_CENTRES)))
            self.work.session.exec(delete(Pool).where(col(Pool.ibge).not_in(_CENTRES)))
            self.work.network_changed()
        with deployment.write(self.now) as self.work:
            self.people = {person.chat: person for person in map(self._enrol, range(len(_STAFF)))}

    def run(self, messages: int) -> Tally:
        while self.tally.counts["messages"] < messages:
            with self.deployment.write(self.now) as self.work:
                self._let_time_act(self.work)
                end = min(messages, self.tally.counts["messages"] + _MESSAGES_A_COMMIT)
                person = None
                while self.tally.counts["messages"] < end:
                    if person is None or self.rng.random() < 0.5:
                        person = self.rng.choice(list(self.people.values()))
                    if said := self._next_message(person):
                        self._send(person, said)
        return self.tally

    def _enrol(self, number: int) -> Person:
        kind, role, town = _STAFF[number]
        code = invite(self.work, None, role, f"{town} {number}", find_scope(self.work.network, town)).code
        chat = f"telegram:{number + 1}"
        return kind(chat, enrol(self.work, code_hash(code), chat), self.rng, lambda: self.work)

    def _let_time_act(self, work: Work) -> None:
        # Suspended offers are resumed, or soon nobody would be asked.
        work.session.exec(update(Offer).values(suspended_at=None))
        work.session.exec(update(Pool).values(slots=100_000))
        for case_id in clock.due_cases(work, 1000):
            clock.look_at(work, case_id)
            work.begin_again(self.now)
        self._deliver(work)

    def _next_message(self, person: Person) -> Said | None:
        """People mostly go on with what they were doing, but also start something else, or drop it."""
        tasks, luck = person.tasks, self.rng.random()
        if tasks and luck < 0.08:
            tasks.pop()
            return None
        if not tasks or (luck < 0.25 and len(tasks) < _MOST_TASKS_AT_ONCE):
            tasks.append(person.next_task())
        task: Task = tasks[-1]
        said = next(task, None)
        if said is None:
            tasks.pop()
        return said

    def _send(self, person: Person, said: Said) -> None:
        work = self.work
        self.now += timedelta(seconds=self.rng.choice((2, 5, 15, 40, 90, 300)))
        work.begin_again(self.now)
        quoted = said.quoting.id if said.quoting else ""
        incoming = Incoming(person.chat, person.chat, said.kind, said.text, quoted, forwarded=said.forwarded)
        respond(work, incoming.for_storage(), self.now)
        said.did = changes_in(work, list(work.events))
        work.begin_again(self.now)
        said.replies = [one for chat, one in self._deliver(work) if chat == person.chat]
        person.last_said = said
        asks = (
            one.message.card.startswith(("prompt", "confirmation", "draft")) or one.choice("why")
            for one in said.replies
        )
        turned_to_a_case = bool(said.did) or (said.kind == "tap" and not said.forwarded)
        person.was_asked = any(asks) or (person.was_asked and not turned_to_a_case)
        self._count(person, said)

    def _deliver(self, work: Work) -> list[tuple[str, Seen]]:
        delivered, done = [], []
        for row in outbox.owed(work, "telegram:", after=self._delivered_up_to):
            message, person = Outgoing.load(work, row.payload), self.people[row.chat]
            seen = self._cards.get((row.chat, row.card)) if row.card and not message.fresh else None
            if seen:
                seen.message, seen.case_id, seen.attempt_id = message, row.referral_id, row.attempt_id
            else:
                seen = self._cards[row.chat, row.card] = Seen(str(row.id), message, row.referral_id, row.attempt_id)
                person.recent.append(seen)
                if row.referral_id:
                    person.about[row.referral_id].append(seen)
                if row.card == "question":
                    person.unanswered.append(seen)
            delivered.append((row.chat, seen))
            done.append((row.id, seen.id))
            self._delivered_up_to = row.id
        outbox.finish(work, done)
        return delivered

    def _count(self, person: Person, said: Said) -> None:
        counts, typed = self.tally.counts, said.kind == "text"
        counts.update(messages=1, typed=typed, changes=bool(said.did), harmful=said.harmed)
        counts.update(change.kind for change in said.did)
        if typed and said.clear and said.meant:
            counts.update({"clear": 1, "asked back": not said.did})
            if not said.did and said.replies:
                self.tally.asked_back[said.replies[0].message.text.split("\n")[-1].split(" · ")[-1][:60]] += 1
        unanswered = not said.replies and said.kind != "reaction"
        if said.harmed or unanswered:
            chat = "\n".join(f"  [{one.id}] {one.message.text!r}" for one in list(person.recent)[-6:])
            quoting = said.quoting and f"[{said.quoting.id}] {said.quoting.message.text!r}"
            self.tally.faults.append(
                f"{said.text!r} quoting {quoting}\n meant {set(said.meant)}\n did {said.did}\n{chat}"
            )

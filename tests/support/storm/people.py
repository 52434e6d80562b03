"""The fault run's clerks and destinations. Nobody repeats a message for lack of a reply, so a loss would show."""

import asyncio
import random
from collections import defaultdict
from collections.abc import Callable
from copy import copy
from functools import partial

from sqlmodel import update

from engine.network.scope import WHOLE_NETWORK
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.subscriptions import subscribe
from engine.store.tables.capacity import Pool
from tests.support.bot_api import BotApi
from tests.support.bot_api_chats import Person, Shown
from tests.support.cloud_api import CloudApi
from tests.support.cloud_api_phones import Phone
from tests.support.staffing import CHEMOTHERAPY, enrolled

SUBSCRIBERS = [f"gestao{n}@example.org" for n in range(8)]
_CLERKS = 40
_PRIORITIES = ("vermelho", "amarelo", "verde", "verde", "azul")


class Staff:
    """Two people answer for each centre, and sometimes race. There are slots for nine referrals in ten."""

    def __init__(self, work: Work, api: BotApi | CloudApi, chance: random.Random, referrals: int) -> None:
        self.labels: list[str] = []
        # By attempt: each name, with the outcome that she meant.
        self.answers: dict[int, set[tuple[str, str]]] = defaultdict(set)
        # Requests that nobody will answer.
        self.ignored: set[int] = set()
        self.opened = 0
        self._chance = chance
        self._plans: dict[int, dict[Person, bool]] = {}
        self._to_open: asyncio.Queue[str] = asyncio.Queue()
        self._clerks = [
            enrolled(work, api, Role.REQUESTER, f"Atendente {ibge}", ibge)
            for ibge in chance.sample(sorted(work.network.towns), _CLERKS)
        ]
        enrolled(work, api, Role.REGULATOR, "Regulação")
        centres = sorted(work.network.facilities)
        for ibge, _ in centres:
            pair = [enrolled(work, api, Role.PROVIDER, f"Central {ibge} {shift}", ibge) for shift in ("dia", "noite")]
            for person in pair:
                person.chat.watch = partial(self._at_the_centre, person, pair)
            if isinstance(pair[0], Phone):
                # Her window has closed, which the service learns only from a failure.
                pair[0].wrote_at = 0
        work.session.exec(update(Pool).values(slots=max(1, int(0.9 * referrals / len(centres)))))
        for address in SUBSCRIBERS:
            subscribe(work, address, WHOLE_NETWORK, "Gestão", "pt")

    def release(self, referrals: int) -> None:
        for _ in range(referrals):
            self.labels.append(f"R{len(self.labels)}X")
            self._to_open.put_nowait(self.labels[-1])

    async def work(self) -> None:
        await asyncio.gather(*map(self._refer_for_ever, self._clerks))

    async def _refer_for_ever(self, clerk: Person) -> None:
        news: asyncio.Queue[Shown] = asyncio.Queue()
        clerk.chat.watch = partial(self._at_the_office, clerk, news)

        async def sees(label: str, button: str) -> Shown:
            while True:
                if label in (message := await news.get()).text and message.button(button):
                    return message

        while True:
            label = await self._to_open.get()
            clerk.say(f"/encaminhar {CHEMOTHERAPY}; ; {self._chance.choice(_PRIORITIES)}; {label}")
            summary = await sees(label, "open:")
            if self._chance.random() < 0.5:
                clerk.say("sim")
            else:
                self._tap(clerk, summary, "open:")
            await sees(label, "more:")
            self.opened += 1

    def _at_the_office(self, clerk: Person, news: "asyncio.Queue[Shown]", message: Shown) -> None:
        news.put_nowait(message)
        # On WhatsApp the case's card is never redrawn, so she answers the notice.
        if message.button("wait:") and (message.button("more:") or isinstance(clerk, Phone)):
            self._tap(clerk, message, self._chance.choice(("wait:", "escalate:")))

    def _at_the_centre(self, person: Person, pair: list[Person], message: Shown) -> None:
        if no_room := message.button("one-more:") and message.button("why:"):
            self.answers[int(no_room.split(":")[1])].add((person.user["first_name"], "refused"))
            self._tap(person, message, "why:")
        elif message.button("no:") and (message.button("write:") or getattr(message, "form", "") == "template"):
            attempt = int(message.button("no:").split(":")[1])
            if attempt not in self._plans:
                self._plans[attempt] = self._plan(attempt, pair)
            if (yes := self._plans[attempt].get(person)) is not None:
                # She answers every copy, and what she saw, whatever it has become in the meantime.
                seen = copy(message)
                self.answers[attempt].add((person.user["first_name"], "confirmed" if yes else "refused"))
                self._soon(partial(self._answer, person, seen, yes))

    def _plan(self, attempt: int, pair: list[Person]) -> dict[Person, bool]:
        how_many = self._chance.choices((0, 1, 2), (3, 82, 15))[0]
        if not how_many:
            self.ignored.add(attempt)
        return {person: self._chance.random() < 0.7 for person in self._chance.sample(pair, how_many)}

    def _answer(self, person: Person, request: Shown, yes: bool) -> None:
        if self._chance.random() < 0.5:
            person.reply(request, "sim" if yes else "não")
        else:
            self._tap(person, request, "yes:" if yes else "no:")

    def _tap(self, person: Person, message: Shown, button: str) -> None:
        for _ in range(2 if self._chance.random() < 0.1 else 1):
            person.tap(message, button)

    def _soon(self, act: Callable[[], None]) -> None:
        asyncio.get_running_loop().call_later(self._chance.uniform(0, 0.3), act)

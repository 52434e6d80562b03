"""The load benchmark's conversations. Each is a whole referral, over and over: eight updates and one PDF."""

import asyncio
import itertools
import random
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from benchmarks.load_data import Cast
from engine.services.cases.requesting import CASE_CODE
from tests.support.bot_api_chats import Person, Shown

UPDATES_A_REFERRAL = 8
_PATIENCE_SECONDS = 60
# Keeps each person under her own rate limit, and all of them well over what the service can take.
_SHORTEST_PAUSE_SECONDS = 0.4
_SEARCHES = (
    "cirurgia de vesícula",
    "hernia inguinal",
    "hérnia umbilical",
    "retirada do útero",
    "cirurgia de varizes",
    "laqueadura",
    "apendicite cirurgia",
    "cesariana",
    "tratamento de pneumonia",
    "hemorroida",
)
_labels = itertools.count()

Expected = Callable[[Shown], object]


class Crowd:
    """`timings` holds, for each update, when Telegram had it and how long it was until Telegram had the reply."""

    def __init__(self, cast: Cast) -> None:
        self.timings: list[tuple[float, float]] = []
        # All conversations together. None is flat out.
        self.updates_a_second: float | None = None
        self._clerks = cast.clerks
        self._chance = random.Random(7)
        self._waiting: dict[Person, list[tuple[Expected, asyncio.Future[Shown]]]] = defaultdict(list)
        self._requests: dict[str, asyncio.Queue[tuple[Person, Shown]]] = defaultdict(asyncio.Queue)
        for person in (*cast.clerks, *cast.centres.values()):
            person.chat.watch = partial(self._notice, person)

    async def talk(self) -> None:
        """Until it is cancelled. A reply that never comes is an error."""
        async with asyncio.TaskGroup() as group:
            for clerk in self._clerks:
                group.create_task(_Conversation(self, clerk).run())

    def pause(self) -> float:
        return (
            self._chance.expovariate(self.updates_a_second / len(self._clerks))
            if self.updates_a_second
            else _SHORTEST_PAUSE_SECONDS
        )

    async def exchange(self, person: Person, act: Callable[[], object], expected: Expected) -> Shown:
        reply: asyncio.Future[Shown] = asyncio.get_running_loop().create_future()
        self._waiting[person].append((expected, reply))
        began = time.monotonic()
        act()
        async with asyncio.timeout(_PATIENCE_SECONDS):
            message = await reply
        self.timings.append((began, message.at - began))
        return message

    async def request_for(self, code: str) -> tuple[Person, Shown]:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            return await self._requests[code].get()

    def search(self) -> str:
        return self._chance.choice(_SEARCHES)

    def _notice(self, person: Person, message: Shown) -> None:
        for expected, reply in self._waiting[person]:
            if not reply.done() and expected(message):
                reply.set_result(message)
        self._waiting[person] = [waiter for waiter in self._waiting[person] if not waiter[1].done()]
        if message.button("no:") and (code := CASE_CODE.search(message.text)):
            self._requests[code[0]].put_nowait((person, message))


class _Conversation:
    def __init__(self, crowd: Crowd, clerk: Person) -> None:
        self._crowd, self._clerk = crowd, clerk
        # They start apart, so that every step of a referral is under way at every moment.
        self._next_at = time.monotonic() + crowd.pause() * UPDATES_A_REFERRAL / 4

    async def run(self) -> None:
        while True:
            await self._refer()

    async def _step(self, person: Person, act: Callable[[], object], expected: Expected) -> Shown:
        await asyncio.sleep(self._next_at - time.monotonic())
        # The pause runs from the update, not from the reply, so a slow service is not given less to do.
        self._next_at = time.monotonic() + self._crowd.pause()
        return await self._crowd.exchange(person, act, expected)

    async def _refer(self) -> None:
        clerk, label = self._clerk, f"P{next(_labels)}X"
        step = partial(self._step, clerk)
        await step(partial(clerk.say, "/encaminhar"), lambda shown: shown.button("elsewhere:"))
        card = await step(partial(clerk.say, self._crowd.search()), lambda shown: shown.button("draft:"))
        if card.button("care:"):
            card = await step(partial(clerk.tap, card, "care:"), lambda shown: shown.button("priority:"))
        await step(partial(clerk.tap, card, "priority:2:"), lambda shown: shown.button("unlabelled:"))
        status = await step(partial(clerk.say, label), lambda shown: label in shown.text)
        code = CASE_CODE.findall(status.text)[0]

        centre, request = await self._crowd.request_for(code)
        await self._step(centre, partial(centre.reply, request, "sem vaga"), lambda shown: code in shown.text)
        centre, request = await self._crowd.request_for(code)
        await self._step(centre, partial(centre.tap, request, "yes:"), lambda shown: code in shown.text)
        await step(partial(clerk.say, "/casos"), lambda shown: shown.button("case:"))

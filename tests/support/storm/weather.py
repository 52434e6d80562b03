"""The fault run's Bot API and SMTP servers at their worst."""

import asyncio
import random
from collections import Counter
from typing import Any

from aiosmtpd.smtp import SMTP, Envelope

from tests.support.bot_api import BotApi, Refusal, Silence, throttled

_HANG_SECONDS = 12
# Each one's share of all requests.
_TELEGRAM_FAULTS = {
    "failed": (0.02, Refusal(502, "Bad Gateway")),
    "throttled": (0.01, throttled(1)),
    "cut off": (0.01, Silence(arrived=False)),
    "arrived, then cut off": (0.01, Silence(arrived=True)),
    "arrived, then timed out": (0.001, Silence(arrived=True, seconds=_HANG_SECONDS)),
}


class Weather:
    """Until `stormy` is cleared. It is also the SMTP server's handler."""

    def __init__(self, api: BotApi, chance: random.Random) -> None:
        self.stormy = True
        self.faults: Counter[str] = Counter()
        self.emails: Counter[str] = Counter()
        self.update_ids: set[int] = set()
        self._chance = chance
        self._push = api.updates.push
        self._held_back = 0
        self._by_webhook = lambda: bool(api.updates.webhook)
        api.chaos, api.updates.push = self._on_request, self._on_update

    @property
    def holds_updates(self) -> bool:
        return self._held_back > 0

    def _strikes(self, fault: str, share: float) -> bool:
        strikes = self.stormy and self._chance.random() < share
        self.faults[fault] += strikes
        return strikes

    def _on_request(self, method: str, parameters: dict[str, Any]) -> Refusal | Silence | None:
        struck = (fault for name, (share, fault) in _TELEGRAM_FAULTS.items() if self._strikes(f"request {name}", share))
        return next(struck, None)

    def _on_update(self, update: dict[str, Any]) -> dict[str, Any]:
        self.update_ids.add(update["update_id"])
        if self._strikes("update repeated", 0.05):
            self._push_later(update)
        # Polling gives updates in the order of their ids. Only a webhook can get one late.
        if self._by_webhook() and self._strikes("update delayed", 0.05):
            self._push_later(update)
        else:
            self._push(update)
        return update

    def _push_later(self, update: dict[str, Any]) -> None:
        def push() -> None:
            self._held_back -= 1
            self._push(update)

        self._held_back += 1
        asyncio.get_running_loop().call_later(self._chance.uniform(0, 2), push)

    async def handle_DATA(self, server: SMTP, session: object, envelope: Envelope) -> str:
        # The month may well end after the storm, so each address's first try is at risk whenever it comes.
        address = envelope.rcpt_tos[0]
        fate = (
            "taken" if address in self.emails else self._chance.choice(("deferred", "cut off", "taken, then cut off"))
        )
        self.emails[address] += fate.startswith("taken")
        self.faults[f"email {fate}"] += fate != "taken"
        if fate.endswith("cut off") and server.transport:
            server.transport.close()
        return "451 4.7.1 Try again later" if fate == "deferred" else "250 OK"

"""What a month's paid messages cost."""

from datetime import date
from typing import NamedTuple

from bot.capabilities import CHANNELS
from bot.i18n import Translator
from engine.messaging import counts
from engine.runtime.deployment import Work


class Spent(NamedTuple):
    title: str
    messages: int
    dropped: int
    # An estimate, from the price in the settings.
    cost: float
    currency: str

    def text(self, tr: Translator) -> str:
        cost = f"{self.currency} {tr.number(self.cost, 2)}"
        line = tr.plural(
            "{channel}: {n} message in the month, at an estimated cost of {cost}.",
            "{channel}: {n} messages in the month, at an estimated cost of {cost}.",
            self.messages,
            channel=self.title,
            cost=cost,
        )
        dropped = tr.plural(
            "The monthly ceiling kept {n} message back.", "The monthly ceiling kept {n} messages back.", self.dropped
        )
        return f"{line} {dropped}" if self.dropped else line


def spent_in(work: Work, month: date) -> list[Spent]:
    """One for each paid channel that was used."""
    spent = []
    for count in counts.in_month(work, month):
        channel = CHANNELS[count.channel]
        free = min(max(count.charged - count.templates, 0), channel.free_each_month)
        cost = (count.charged - free) * channel.price(work.settings)
        spent.append(Spent(channel.title, count.charged, count.dropped, cost, work.settings.price_currency))
    return spent

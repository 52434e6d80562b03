"""/canal: somebody with chats on several channels chooses where their requests and notices go."""

from enum import StrEnum

from bot.capabilities import CHANNELS, capabilities_of
from bot.dialog.actions import button, one_a_row
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.network.text import fold
from engine.referrals.faults import NotAllowed
from engine.services.people import chats

_ALL = "all"


class Choice(StrEnum):
    CHANNEL = "channel"


def offer(exchange: Exchange) -> None:
    tr, hers = exchange.tr, chats.own_chats(exchange.work, exchange.staff)
    channels = {capabilities_of(chat.address): chat.is_chosen for chat in hers}
    named = {"aqui": capabilities_of(exchange.incoming.chat).name, "todos": _ALL} | {
        one.name: one.name for one in channels
    }
    if name := named.get(fold(exchange.text)):
        choose(exchange, name)
    elif len(channels) < 2:
        exchange.say(tr("You use only this channel. To add another, write /aparelho."))
    else:
        now = next((tr(channel.title) for channel, is_chosen in channels.items() if is_chosen), tr("All my channels"))
        choices = [button(tr(channel.title), Choice.CHANNEL, channel.name) for channel in channels]
        exchange.say(
            tr("Where should your requests and notices go? Now: {channel}.", channel=now),
            one_a_row([*choices, button(tr("All my channels"), Choice.CHANNEL, _ALL)]),
        )


def choose(exchange: Exchange, name: str) -> None:
    tr = exchange.tr
    if exchange.incoming.in_group or name not in (_ALL, *CHANNELS):
        raise NotAllowed
    if name == _ALL:
        chats.choose_channel(exchange.work, exchange.staff, None)
        exchange.say(tr("Your requests and notices now go to all your channels."))
    else:
        chats.choose_channel(exchange.work, exchange.staff, CHANNELS[name].prefix)
        text = tr(
            "Your requests and notices now go only to: {channel}. If one does not arrive there, I'll use the others.",
            channel=tr(CHANNELS[name].title),
        )
        exchange.say(text)


TOPIC = Topic(commands={"canal channel": offer}, taps={Choice.CHANNEL: choose})

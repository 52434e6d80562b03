"""A regulator's decisions. Each one asks for its reason before it acts."""

from bot.dialog.actions import Ask, Tap, button, in_pairs, one_a_row
from bot.dialog.cards.parts import priority_name
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.messages import Button
from engine.network.options import Destination
from engine.referrals.terms import Priority
from engine.services.cases import regulating
from engine.services.cases.records import Referral
from engine.services.network.options import destinations_named, option_list

_MOST_CHOICES = 6


def take(exchange: Exchange, case: Referral) -> None:
    regulating.take(exchange.work, exchange.staff, case)
    exchange.say(exchange.tr("The case is yours. Only you will be reminded of it."))


def ask_where(exchange: Exchange, case: Referral) -> None:
    regulating.check_decidable(exchange.staff, case)
    listed = [option.destination for option in option_list(exchange.work, case.origin, case.care)]
    text = exchange.tr(
        "Which destination? Tap one, or write a municipality, a facility or a CNES code, in the network or not."
    )
    exchange.ask(text, Ask.ASSIGN, case, buttons=one_a_row(_choices(exchange, case, listed)))


def find_destination(exchange: Exchange, case: Referral) -> None:
    regulating.check_decidable(exchange.staff, case)
    found = destinations_named(exchange.work, exchange.text, case.care)
    if len(found) == 1:
        ask_why_there(exchange, case, found[0])
    else:
        text = exchange.tr("Which of these?") if found else exchange.tr("I didn't find that destination. Try again.")
        exchange.ask(text, Ask.ASSIGN, case, buttons=one_a_row(_choices(exchange, case, found)))


def ask_why_there(exchange: Exchange, case: Referral, destination: Destination) -> None:
    regulating.check_decidable(exchange.staff, case)
    text = exchange.tr(
        "Write the reason for choosing {place}.", place=exchange.work.network.destination_name(destination)
    )
    exchange.ask(text, Ask.ASSIGN_TO, case, destination)


def assign(exchange: Exchange, case: Referral, destination: Destination) -> None:
    regulating.assign(exchange.work, exchange.staff, case, destination, exchange.text)
    place = exchange.work.network.destination_name(destination)
    text = exchange.tr("{place} is being asked. If there is no slot, the case comes back to you.", place=place)
    exchange.say(text, [[button(exchange.tr("See the case"), Tap.CASE, case)]])


def ask_priority(exchange: Exchange, case: Referral) -> None:
    regulating.check_decidable(exchange.staff, case)
    others = [priority for priority in Priority if priority != case.priority]
    buttons = [button(priority_name(exchange.tr, priority), Tap.PRIORITY_TO, case, priority) for priority in others]
    exchange.say(exchange.tr("What is the new priority?"), in_pairs(buttons))


def ask_why_priority(exchange: Exchange, case: Referral, priority: Priority) -> None:
    regulating.check_decidable(exchange.staff, case)
    text = exchange.tr("Write the reason for changing it to {priority}.", priority=priority_name(exchange.tr, priority))
    exchange.ask(text, Ask.PRIORITY, case, priority)


def reprioritize(exchange: Exchange, case: Referral, priority: Priority) -> None:
    regulating.reprioritize(exchange.work, exchange.staff, case, priority, exchange.text)
    exchange.say(exchange.tr("Priority changed to {detail}", detail=priority_name(exchange.tr, priority)))


def ask_why_return(exchange: Exchange, case: Referral) -> None:
    regulating.check_decidable(exchange.staff, case)
    exchange.ask(exchange.tr("Write the reason for returning it, and what the origin should do."), Ask.RETURN, case)


def give_back(exchange: Exchange, case: Referral) -> None:
    regulating.return_to_origin(exchange.work, exchange.staff, case, exchange.text)
    exchange.say(exchange.tr("Returned to the origin"))


def _choices(exchange: Exchange, case: Referral, destinations: list[Destination]) -> list[Button]:
    network = exchange.work.network
    return [
        button(f"{network.destination_name(one)}/{network.places[one.ibge].uf}", Tap.ASSIGN_TO, case, one)
        for one in destinations[:_MOST_CHOICES]
    ]


TOPIC = Topic(
    taps={
        Tap.TAKE: take,
        Tap.ASSIGN: ask_where,
        Tap.ASSIGN_TO: ask_why_there,
        Tap.PRIORITY: ask_priority,
        Tap.PRIORITY_TO: ask_why_priority,
        Tap.RETURN: ask_why_return,
    },
    answers={Ask.ASSIGN: find_destination, Ask.ASSIGN_TO: assign, Ask.PRIORITY: reprioritize, Ask.RETURN: give_back},
)

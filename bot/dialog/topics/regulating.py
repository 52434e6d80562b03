"""A regulator's decisions. Each one asks for its reason before it acts."""

from bot.dialog.actions import Ask, Tap, button, in_pairs, one_a_row
from bot.dialog.cards.parts import priority_name
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
from bot.messages import Button
from engine.network.options import Destination
from engine.referrals.terms import Priority
from engine.services.cases import regulating
from engine.services.cases.records import Referral
from engine.services.network.options import destinations_named, option_list

_MOST_CHOICES = 6


def take(turn: Turn, case: Referral) -> None:
    regulating.take(turn.work, turn.staff, case)
    turn.say(turn.tr("The case is yours. Only you will be reminded of it."))


def ask_where(turn: Turn, case: Referral) -> None:
    regulating.check_decidable(turn.staff, case)
    listed = [option.destination for option in option_list(turn.work, case.origin, case.care)]
    text = turn.tr(
        "Which destination? Tap one, or write a municipality, a facility or a CNES code, in the network or not."
    )
    turn.ask(text, Ask.ASSIGN, case, buttons=one_a_row(_choices(turn, case, listed)))


def find_destination(turn: Turn, case: Referral) -> None:
    regulating.check_decidable(turn.staff, case)
    found = destinations_named(turn.work, turn.text, case.care)
    if len(found) == 1:
        ask_why_there(turn, case, found[0])
    else:
        text = turn.tr("Which of these?") if found else turn.tr("I didn't find that destination. Try again.")
        turn.ask(text, Ask.ASSIGN, case, buttons=one_a_row(_choices(turn, case, found)))


def ask_why_there(turn: Turn, case: Referral, destination: Destination) -> None:
    regulating.check_decidable(turn.staff, case)
    text = turn.tr("Write the reason for choosing {place}.", place=turn.work.network.destination_name(destination))
    turn.ask(text, Ask.ASSIGN_TO, case, destination)


def assign(turn: Turn, case: Referral, destination: Destination) -> None:
    regulating.assign(turn.work, turn.staff, case, destination, turn.text)
    place = turn.work.network.destination_name(destination)
    text = turn.tr("{place} is being asked. If there is no slot, the case comes back to you.", place=place)
    turn.say(text, [[button(turn.tr("See the case"), Tap.CASE, case)]])


def ask_priority(turn: Turn, case: Referral) -> None:
    regulating.check_decidable(turn.staff, case)
    others = [priority for priority in Priority if priority != case.priority]
    buttons = [button(priority_name(turn.tr, priority), Tap.PRIORITY_TO, case, priority) for priority in others]
    turn.say(turn.tr("What is the new priority?"), in_pairs(buttons))


def ask_why_priority(turn: Turn, case: Referral, priority: Priority) -> None:
    regulating.check_decidable(turn.staff, case)
    text = turn.tr("Write the reason for changing it to {priority}.", priority=priority_name(turn.tr, priority))
    turn.ask(text, Ask.PRIORITY, case, priority)


def reprioritize(turn: Turn, case: Referral, priority: Priority) -> None:
    regulating.reprioritize(turn.work, turn.staff, case, priority, turn.text)
    turn.say(turn.tr("Priority changed to {detail}", detail=priority_name(turn.tr, priority)))


def ask_why_return(turn: Turn, case: Referral) -> None:
    regulating.check_decidable(turn.staff, case)
    turn.ask(turn.tr("Write the reason for returning it, and what the origin should do."), Ask.RETURN, case)


def give_back(turn: Turn, case: Referral) -> None:
    regulating.return_to_origin(turn.work, turn.staff, case, turn.text)
    turn.say(turn.tr("Returned to the origin"))


def _choices(turn: Turn, case: Referral, destinations: list[Destination]) -> list[Button]:
    network = turn.work.network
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

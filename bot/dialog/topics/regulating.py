"""A regulator's decisions. Each one asks for its reason before it acts."""

from bot.dialog.actions import Ask, Tap, answer_button, button, in_pairs, one_a_row
from bot.dialog.cards.parts import paragraphs, priority_name
from bot.dialog.exchange import Exchange
from bot.dialog.reasons import reason_is_settled
from bot.dialog.replies.intents import backs_out
from bot.dialog.topic import Topic
from bot.messages import Button
from engine.network.options import Destination
from engine.referrals.acts import Act
from engine.referrals.terms import Priority
from engine.services.cases import regulating
from engine.services.cases.views import CaseView
from engine.services.network.options import destinations_named, offers_of, option_list

_MOST_CHOICES = 8


def take(exchange: Exchange, case: CaseView) -> None:
    regulating.take(exchange.work, exchange.staff, case)
    exchange.say(exchange.tr("The case is yours. Only you will be reminded of it."))


def ask_where(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.ASSIGN)
    listed = [option.destination for option in option_list(exchange.work, case.origin, case.care)]
    text = exchange.tr(
        "Which destination? Tap one, or write a municipality, a facility or a CNES code, in the network or not."
    )
    exchange.ask(text, Ask.ASSIGN, case, buttons=one_a_row(_choices(exchange, case, listed)))


def find_destination(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.ASSIGN)
    tr = exchange.tr
    if backs_out(exchange.text):
        exchange.say(tr("All right, nothing changed."))
        return
    found = destinations_named(exchange.work, exchange.text, case.care)
    if len(found) == 1:
        ask_why_there(exchange, case, found[0])
        return
    lines = [tr("Which of these?") if found else tr("I didn't find that destination. Try again.")]
    if len(found) > _MOST_CHOICES:
        lines.append(tr("There are {count}. For another, write its name or CNES code.", count=tr.number(len(found))))
    exchange.ask(paragraphs(lines), Ask.ASSIGN, case, buttons=one_a_row(_choices(exchange, case, found)))


def ask_why_there(exchange: Exchange, case: CaseView, destination: Destination) -> None:
    case.check(Act.ASSIGN)
    tr, network = exchange.tr, exchange.work.network
    in_town = [one for one in offers_of(exchange.work, case.care) if one.ibge == destination.ibge]
    if not destination.cnes and in_town and destination not in in_town:
        # The town as a whole has nobody to ask: its facilities do.
        exchange.ask(tr("Which of these?"), Ask.ASSIGN, case, buttons=one_a_row(_choices(exchange, case, in_town)))
        return
    lines = [tr("Write the reason for choosing {place}.", place=_name(exchange, destination))]
    if destination.ibge not in network.towns:
        town = network.places[destination.ibge]
        lines.insert(0, tr("⚠️ {town} is outside the network. Go on only if that is the town you mean.", town=town))
    exchange.ask(paragraphs(lines), Ask.ASSIGN_TO, case, destination)


def assign(exchange: Exchange, case: CaseView, destination: Destination) -> None:
    case.check(Act.ASSIGN)
    tr, place = exchange.tr, _name(exchange, destination)
    if reason_is_settled(exchange, tr("Yes, ask {place}", place=place), Ask.ASSIGN_TO, case, destination):
        regulating.assign(exchange.work, exchange.staff, case, destination, exchange.text)
        text = tr("{place} is being asked. If there is no slot, the case comes back to you.", place=place)
        exchange.say(text, [[button(tr("See the case"), Tap.CASE, case), *_undo_by_taking_it_back(exchange, case)]])


def ask_priority(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.REPRIORITIZE)
    others = [priority for priority in Priority if priority != case.priority]
    buttons = [button(priority_name(exchange.tr, priority), Tap.PRIORITY_TO, case, priority) for priority in others]
    exchange.say(exchange.tr("What is the new priority?"), in_pairs(buttons))


def ask_why_priority(exchange: Exchange, case: CaseView, priority: Priority) -> None:
    case.check(Act.REPRIORITIZE)
    text = exchange.tr("Write the reason for changing it to {priority}.", priority=priority_name(exchange.tr, priority))
    exchange.ask(text, Ask.PRIORITY, case, priority)


def reprioritize(exchange: Exchange, case: CaseView, priority: Priority) -> None:
    case.check(Act.REPRIORITIZE)
    tr, name = exchange.tr, priority_name(exchange.tr, priority)
    if reason_is_settled(exchange, tr("Yes, change it to {priority}", priority=name), Ask.PRIORITY, case, priority):
        regulating.reprioritize(exchange.work, exchange.staff, case, priority, exchange.text)
        undo = answer_button(tr("↩️ Undo"), Ask.PRIORITY, case, case.priority)
        exchange.say(tr("Priority changed to {detail}", detail=name), [[undo]], held=tr("The change was undone."))


def ask_why_return(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.RETURN)
    exchange.ask(exchange.tr("Write the reason for returning it, and what the origin should do."), Ask.RETURN, case)


def give_back(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.RETURN)
    if reason_is_settled(exchange, exchange.tr("Yes, return it"), Ask.RETURN, case):
        regulating.return_to_origin(exchange.work, exchange.staff, case, exchange.text)
        exchange.say(exchange.tr("Returned to the origin"), one_a_row(_undo_by_taking_it_back(exchange, case)))


def _undo_by_taking_it_back(exchange: Exchange, case: CaseView) -> list[Button]:
    return [button(exchange.tr("↩️ Undo"), Tap.ESCALATE, case)] if exchange.view(case.id).can(Act.ESCALATE) else []


def _name(exchange: Exchange, destination: Destination) -> str:
    network = exchange.work.network
    return f"{network.destination_name(destination)}/{network.places[destination.ibge].uf}"


def _choices(exchange: Exchange, case: CaseView, destinations: list[Destination]) -> list[Button]:
    return [button(_name(exchange, one), Tap.ASSIGN_TO, case, one) for one in destinations[:_MOST_CHOICES]]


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

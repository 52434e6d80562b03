"""/grupo: a Telegram group answers for a destination."""

from bot.dialog.actions import Tap, button, one_a_row
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
from engine.network.scope import Scope, ScopeKind
from engine.referrals.access import allow
from engine.referrals.terms import Role
from engine.services.people import chats


def offer_link(turn: Turn) -> None:
    tr, name, hers = turn.tr, turn.work.network.scope_name, turn.staff.scopes(Role.PROVIDER)
    allow(bool(hers) or turn.staff.has(Role.ADMIN))
    if not turn.incoming.in_group:
        turn.say(tr("To answer as a team, add me to your Telegram group and write /grupo there."))
    elif linked := chats.group_scope(turn.work, turn.incoming.chat):
        turn.say(
            tr("This group gets the requests of {place}.", place=name(linked)),
            [[button(tr("Stop sending them here"), Tap.UNGROUP)]],
        )
    else:
        allow(bool(hers))
        buttons = [button(name(scope), Tap.GROUP, scope) for scope in hers]
        turn.say(
            tr(
                "Whose requests should come to this group? Everyone here will see them, but only enrolled staff "
                "can answer."
            ),
            one_a_row(buttons),
        )


def link(turn: Turn, kind: ScopeKind, key: str) -> None:
    allow(turn.incoming.in_group)
    chats.link_group(turn.work, turn.staff, turn.incoming.chat, Scope(kind, key))
    offer_link(turn)


def unlink(turn: Turn) -> None:
    allow(turn.incoming.in_group)
    chats.unlink_group(turn.work, turn.staff, turn.incoming.chat)
    turn.say(turn.tr("This group no longer gets requests."))


TOPIC = Topic(commands={"grupo group": offer_link}, taps={Tap.GROUP: link, Tap.UNGROUP: unlink})

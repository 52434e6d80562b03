"""/grupo: a Telegram group answers for a destination."""

from bot.dialog.actions import Tap, button, one_a_row
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.messaging.accounts import name_on
from engine.network.scope import Scope, ScopeKind
from engine.referrals.faults import NotAllowed
from engine.referrals.terms import Role
from engine.services.people import chats


def offer_link(exchange: Exchange) -> None:
    tr, name, own = exchange.tr, exchange.work.network.scope_name, exchange.staff.scopes(Role.PROVIDER)
    exchange.require_role(Role.PROVIDER, Role.ADMIN)
    if not exchange.incoming.in_group:
        # In privacy mode, a command without the bot's name may not reach it.
        command = "@".join(filter(None, ("/grupo", name_on(exchange.work, "telegram"))))
        exchange.say(
            tr("To answer as a team, add me to your Telegram group and write {command} there.", command=command)
        )
    elif linked := chats.group_scope(exchange.work, exchange.incoming.chat):
        exchange.say(
            tr("This group gets the requests of {place}.", place=name(linked)),
            [[button(tr("Stop sending them here"), Tap.UNGROUP)]],
        )
    else:
        exchange.require_role(Role.PROVIDER)
        buttons = [button(name(scope), Tap.GROUP, scope) for scope in own]
        exchange.say(
            tr(
                "Whose requests should come to this group? Everyone here will see them, but only enrolled staff "
                "can answer."
            ),
            one_a_row(buttons),
        )


def link(exchange: Exchange, kind: ScopeKind, key: str) -> None:
    _only_in_a_group(exchange)
    chats.link_group(exchange.work, exchange.staff, exchange.incoming.chat, Scope(kind, key))
    offer_link(exchange)


def unlink(exchange: Exchange) -> None:
    _only_in_a_group(exchange)
    chats.unlink_group(exchange.work, exchange.staff, exchange.incoming.chat)
    exchange.say(exchange.tr("This group no longer gets requests."))


def _only_in_a_group(exchange: Exchange) -> None:
    if not exchange.incoming.in_group:
        raise NotAllowed


TOPIC = Topic(
    commands={"grupo group": offer_link}, in_groups=(offer_link,), taps={Tap.GROUP: link, Tap.UNGROUP: unlink}
)

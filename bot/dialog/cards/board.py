"""A destination's capacity for one procedure, or one group that shares it."""

from zlib import crc32

from bot.dialog.actions import Rows, Tap, button, in_pairs
from bot.dialog.cards.parts import Card, paragraphs
from bot.i18n import Translator
from bot.messages import Button
from bot.phrases import period_name
from engine.referrals.periods import Room
from engine.runtime.deployment import Work
from engine.services.capacity.board import Board, pool_title
from engine.services.capacity.ledger import closed_until


def pool_key(name: str) -> str:
    """A pool's name can be too long for a button."""
    return f"{crc32(name.encode()):x}"


def board_card(tr: Translator, work: Work, board: Board) -> Card:
    closed = closed_until(work, board.destination)
    state = [
        room_line(tr, board.current),
        room_line(tr, board.following),
        tr(
            "Given by {name} on {day}.",
            name=board.declared_by,
            day=tr.date(board.declared_at.astimezone(work.settings.zone).date()),
        )
        if board.declared_at and board.declared_by
        else "",
        tr("Automatic acceptance is on, up to the declared slots.") if board.auto_accept else "",
        tr("⏸ Paused until {day}, after several answers of no slot.", day=tr.date(board.paused_until))
        if board.paused_until and board.current.slots is None
        else "",
        tr("🚧 Closed until {day}.", day=tr.date(closed)) if closed else "",
        tr.plural("{n} procedure is suspended.", "{n} procedures are suspended.", board.suspended)
        if board.suspended
        else "",
    ]
    text = paragraphs(
        [work.network.destination_name(board.destination), pool_title(work, board.pool)],
        state,
        [
            tr("These slots come from an agenda. /agenda shows it and changes it.")
            if board.current.dated
            else tr("To set the slots of {period}, write the number.", period=period_name(tr, board.current.period))
        ],
    )
    closure = (
        button(tr("Reopen"), Tap.REOPEN, board.destination, pool_key(board.pool))
        if closed
        else button(tr("🚧 Close until…"), Tap.CLOSE, board.destination, pool_key(board.pool))
    )
    return Card(text, [*_figures(tr, board), *in_pairs([*_switches(tr, board), closure])])


def room_line(tr: Translator, room: Room) -> str:
    figures = (
        tr("no figure declared · booked: {booked}", booked=tr.number(room.booked))
        if room.slots is None
        else tr(
            "slots: {slots} · booked: {booked} · free: {free}",
            slots=tr.number(room.slots),
            booked=tr.number(room.booked),
            free=tr.number(room.free or 0),
        )
    )
    return f"• {period_name(tr, room.period)} — {figures}" + (f" · {tr('marked as full')}" if room.marked_full else "")


def _figures(tr: Translator, board: Board) -> Rows:
    pool, now, slots = (board.destination, pool_key(board.pool)), board.current, board.current.slots
    if slots is None:
        steps = {str(figure): figure for figure in (5, 10, 20, 50) if figure >= now.booked}
    else:
        steps = {f"{step:+}": slots + step for step in (-5, -1, 1, 5) if slots + step >= now.booked or step > 0}
    return [
        *(
            [[button(label, Tap.SLOTS, *pool, figure, now.period.starts) for label, figure in steps.items()]]
            if steps and not now.dated
            else []
        ),
        [
            button(
                tr("Next week…") if now.period.weekly else tr("Next month…"),
                Tap.TYPE_SLOTS,
                *pool,
                board.following.period.starts,
            ),
            button(tr("Every week…") if now.period.weekly else tr("Every month…"), Tap.TYPE_SLOTS, *pool),
        ],
    ]


def _switches(tr: Translator, board: Board) -> list[Button]:
    full, weekly = board.current.marked_full or bool(board.paused_until), board.current.period.weekly
    switches = [
        (tr("Take requests again") if full else tr("Mark as full"), "full", not full),
        (
            tr("Stop automatic acceptance") if board.auto_accept else tr("Accept automatically"),
            "auto",
            not board.auto_accept,
        ),
        (tr("Count by month") if weekly else tr("Count by week"), "weekly", not weekly),
        *([(tr("Resume suspended"), "offered", True)] if board.suspended else []),
    ]
    return [
        button(label, Tap.SWITCH, board.destination, pool_key(board.pool), name, on) for label, name, on in switches
    ]

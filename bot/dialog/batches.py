"""One message about several cases, to a destination, to a municipality's clerks or to its regulators."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from bot.dialog.cards import keys
from bot.dialog.cards.lists import KEY, authorizations, list_card, unanswered
from bot.dialog.cards.request import request_card, request_values
from bot.dialog.labels import fitted
from bot.i18n import translator
from bot.messages import Kind, Outgoing, Urgency, send
from engine.referrals.actors import Actor, AtDestination, Origin, Regulation
from engine.referrals.terms import BatchKind, BatchSide
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView
from engine.services.people import audience
from engine.services.people.audience import Recipient
from engine.services.queue.batches import BatchView, addressee, view_batch

_ASKING = (BatchKind.PLACED, BatchKind.REMINDED)
_AUTHORIZING = (BatchKind.PLACED, BatchKind.ANSWERED, BatchKind.SCHEDULED)
_Reach = Callable[[Work, CaseView], list[Recipient]]


def announce_batches(work: Work) -> None:
    while work.pending.batches:
        batch_id = work.pending.batches.pop(0)
        side, place = addressee(work, batch_id)
        readers: dict[BatchSide, Actor] = {BatchSide.DESTINATION: AtDestination(place), BatchSide.TOWN: Origin()}
        batch = view_batch(work, readers.get(side, Regulation()), batch_id)
        if side is BatchSide.DESTINATION:
            shares = dict.fromkeys(audience.at_destination(work, place), batch) or _callers(work, batch)
        else:
            shares = _shares(work, batch, audience.at_origin if side is BatchSide.TOWN else audience.regulating)
        # Whoever caused it has had a reply.
        own = {one.chat for one in audience.chats_of(work, batch.actor_id)} if batch.actor_id else set()
        for recipient, share in shares.items():
            if recipient.chat not in own:
                _tell(work, recipient, share)


def _callers(work: Work, batch: BatchView) -> dict[Recipient, BatchView]:
    """One regulator's call spares the destination one from each municipality, which has its own message anyway."""
    asked = unanswered(batch)
    if batch.kind not in _ASKING or len({case.origin for case, _ in asked}) < 2:
        return {}
    return _shares(work, view_batch(work, Regulation(), batch.id), audience.regulators_of)


def _shares(work: Work, batch: BatchView, reach: _Reach) -> dict[Recipient, BatchView]:
    """Each person gets the cases of which they would have been told one by one."""
    audiences: dict[tuple[int | None, ...], list[Recipient]] = {}
    cases: dict[Recipient, list[tuple[CaseView, AttemptView | None]]] = defaultdict(list)
    for case, request in batch.cases:
        if (alike := (case.owner_id, case.origin, case.office, case.regulator_id)) not in audiences:
            audiences[alike] = reach(work, case)
        for recipient in audiences[alike]:
            cases[recipient].append((case, request))
    return {recipient: replace(batch, cases=own) for recipient, own in cases.items()}


def _tell(work: Work, recipient: Recipient, batch: BatchView) -> None:
    (chat, language), tr = recipient, translator(recipient.language)
    case, request = batch.cases[0]
    asks = batch.side is BatchSide.DESTINATION and not case.whole and batch.kind in _ASKING and bool(unanswered(batch))
    if asks and request and len(batch.cases) == 1:
        # It is alone here, though its municipality has others in the round.
        text, buttons = request_card(tr, work, case, request, chat)
        values = request_values(tr, work, case, request, chat)
        alone = Outgoing(
            text, fitted(buttons), keys.request_key(request), language=language, kind=Kind.REQUEST, values=values
        )
        send(work, chat, alone, referral_id=case.id, attempt_id=request.id)
        return
    text, buttons = list_card(tr, work, batch, chat)
    files = authorizations(batch) if batch.side is BatchSide.TOWN and batch.kind in _AUTHORIZING else []
    kind = Kind.REQUEST if asks else Kind.NOTICE
    message = Outgoing(text, fitted(buttons), f"{KEY}{batch.id}", fresh=True, language=language, kind=kind, files=files)
    send(work, chat, message, Urgency.RED if batch.kind is BatchKind.ESCALATED else Urgency.NOTICE)

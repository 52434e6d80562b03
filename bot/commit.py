"""The last step of every write that touched a case or a slot, whoever made it."""

from bot.dialog.announcing import announce
from bot.dialog.batches import announce_batches
from engine.runtime.deployment import Work
from engine.services.queue.settling import settle


def settle_and_announce(work: Work) -> None:
    settle(work)
    announce(work)
    announce_batches(work)

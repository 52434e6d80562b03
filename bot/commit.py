"""The last step of every write that touched a case or a slot, whoever made it."""

from bot.dialog.announcing import announce
from bot.dialog.batches import announce_batches
from bot.i18n import translator
from engine.runtime.deployment import Deployment, Work
from engine.services.queue.settling import settle


def settle_and_announce(work: Work) -> None:
    settle(work)
    announce(work)
    announce_batches(work)


def load_wording(deployment: Deployment) -> None:
    """For a new process that is about to write often, which would otherwise load it while holding the write lock."""
    translator(deployment.settings.language)

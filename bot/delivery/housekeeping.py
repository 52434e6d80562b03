"""Deleting old messages, by each channel's rule."""

from bot.capabilities import CHANNELS
from engine.messaging.pruning import prune_messages
from engine.runtime.deployment import Work


def prune_old_messages(work: Work, limit: int = 200) -> int:
    return prune_messages(work, limit, [channel.prefix for channel in CHANNELS.values() if channel.reuses_ids])

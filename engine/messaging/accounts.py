"""What each channel has told about the deployment's own account there, such as the name that people write to."""

from engine.runtime.deployment import Work
from engine.store.tables.messages import ChannelAccount


def name_on(work: Work, channel: str) -> str:
    """Empty until `serve` has met the channel."""
    account = work.session.get(ChannelAccount, channel)
    return account.name if account else ""


def note(work: Work, channel: str, name: str) -> None:
    work.session.merge(ChannelAccount(channel=channel, name=name))

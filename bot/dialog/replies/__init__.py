"""Replies as people write them. A false yes or no is far worse than asking back, so doubt is UNCLEAR."""

from bot.dialog.replies.phoned import Phoned, read_phoned
from bot.dialog.replies.verdict import Reply, Verdict, read_reply
from bot.dialog.replies.when import When, read_when

__all__ = ["Phoned", "Reply", "Verdict", "When", "read_phoned", "read_reply", "read_when"]

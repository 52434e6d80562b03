"""The stored records that services hand to their callers, who read them and never change them."""

from engine.store.tables.people import Invitation, Subscription
from engine.store.tables.referrals import Attempt, Event, Referral

__all__ = ["Attempt", "Event", "Invitation", "Referral", "Subscription"]

"""Unsubscribing by the link in an email, which needs no sign-in."""

from engine.runtime.deployment import Work
from engine.store.tables.people import Subscription

_LONGEST_ID = 9


def unsubscribe_token(work: Work, subscription_id: int) -> str:
    """It never expires. It is tied to the address, in case a restored backup hands the number to somebody else."""
    address = work.session.get_one(Subscription, subscription_id).email
    return f"{subscription_id}.{work.keys.sign('unsubscribe', f'{subscription_id} {address}')}"


def subscription_of(work: Work, token: str) -> Subscription | None:
    number, _, signature = token.partition(".")
    if not (token.isascii() and number.isdigit() and len(number) <= _LONGEST_ID):
        return None
    found = work.session.get(Subscription, int(number))
    return found if found and work.keys.has_signed("unsubscribe", f"{number} {found.email}", signature) else None

"""Why a message did not go, in the admin's language. A provider's own words stay as they came."""

from bot.i18n import Translator, later

CEILING = later("The month's ceiling was reached.")
EXPIRED = later("Its time had passed.")
OVERDUE = later("It had not reached the phone halfway to its deadline.")
UNREADABLE = later("The stored message could not be read.")
NO_NUMBER = later("The chat's phone number is not known.")


def reason_text(tr: Translator, reason: str) -> str:
    """A reason is a sentence of ours, which may follow a code and a colon, or else is not translated."""
    code, colon, sentence = reason.rpartition(": ")
    return f"{code}{colon}{tr(sentence)}" if sentence and not {"{", "}"} & set(sentence) else reason

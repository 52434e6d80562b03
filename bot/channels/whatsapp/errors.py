"""What each of the Cloud API's error codes calls for. Any of them may come as the answer or later, as a status."""

from typing import Any

from bot.channels.contract import ChannelError, Trouble
from bot.i18n import later

_PASSING_TRIES = 10
_BAD_TOKEN = "WhatsApp rejected the token. Check ENCAMINHA_WHATSAPP_TOKEN with `encaminha doctor`."
_STOPPED = "WhatsApp has stopped the account, for payment, policy or spam. See its page in WhatsApp Manager."
_NO_TEMPLATE = "A WhatsApp template is missing, paused or disabled. Run `encaminha whatsapp templates --submit`."

_CODES: list[tuple[tuple[int, ...], Trouble, str, str]] = [
    ((4, 80007, 130429, 131056), Trouble.THROTTLED, later("too many messages"), ""),
    ((1, 2, 131000, 131016, 131053, 131057), Trouble.PASSING, later("a passing fault"), ""),
    ((131047,), Trouble.WINDOW_CLOSED, later("the 24-hour window is closed"), ""),
    ((131026, 130472, 131049, 131050), Trouble.UNREACHABLE, later("this person cannot be written to"), ""),
    ((132001, 132015, 132016), Trouble.REFUSED, later("the template is not approved"), _NO_TEMPLATE),
    ((0, 190), Trouble.DOWN, later("the token was rejected"), _BAD_TOKEN),
    ((368, 131031, 131042, 131048), Trouble.DOWN, later("the account is stopped"), _STOPPED),
]


def error_of(error: Any, status: int = 0) -> ChannelError:
    """Meta's own words are left out, since they may quote a number or a text."""
    code = error.get("code") if isinstance(error, dict) else None
    for codes, trouble, meaning, advice in _CODES:
        if code in codes:
            return ChannelError(trouble, f"WhatsApp {code}: {meaning}", advice, status, most_tries=_PASSING_TRIES)
    reason = (
        f"WhatsApp {code:d}" if isinstance(code, int) else f"HTTP {status}" if status else "WhatsApp gave no reason"
    )
    if status in (401, 403):
        return ChannelError(Trouble.DOWN, reason, _BAD_TOKEN, status)
    if status == 429:
        return ChannelError(Trouble.THROTTLED, reason, status=status)
    is_passing = status >= 500 or status == 408
    return ChannelError(Trouble.PASSING if is_passing else Trouble.REFUSED, reason, status=status)

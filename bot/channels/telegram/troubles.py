"""Saying what is wrong with Telegram, and how long to wait before trying again."""

from telegram.error import Conflict, InvalidToken, TelegramError

from bot.jobs.faults import Faults

_FIRST_WAIT_SECONDS = 0.25
_LONGEST_WAIT_SECONDS = 4


def backoff(failures: int) -> float:
    return min(_FIRST_WAIT_SECONDS * 2.0 ** min(failures - 1, 10), _LONGEST_WAIT_SECONDS)


def report(faults: Faults, error: Exception) -> None:
    """For a request that will be made again."""
    if isinstance(error, Conflict):
        advice = (
            "Telegram answered 409 Conflict: another program is polling with this token, or a webhook is set for it. "
            "Stop the other one, or give each deployment a bot of its own."
        )
        faults.report("telegram", advice)
    elif isinstance(error, InvalidToken):
        advice = "Telegram rejected the token. Check ENCAMINHA_TELEGRAM_TOKEN and ENCAMINHA_TELEGRAM_API_URL."
        faults.report("telegram", advice)
    elif isinstance(error, TelegramError):
        faults.report("telegram", "Telegram is not answering. It will be tried again.", reason=reason_of(error))
    else:
        faults.caught("telegram", error)


def reason_of(error: TelegramError) -> str:
    # The library appends the body of an answer that it can't parse, and a proxy's may echo our message.
    return error.message.partition(". Parsing the server response")[0][:200]

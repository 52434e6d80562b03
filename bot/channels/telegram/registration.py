"""What Telegram is told at start: the command menu, and where the webhook is."""

import asyncio
import logging
import re

from telegram import BotCommand
from telegram.error import BadRequest, InvalidToken, RetryAfter, TelegramError

from bot.channels.telegram.client import UPDATE_KINDS, Client, seconds_to_wait
from bot.channels.telegram.troubles import backoff, reason_of, report
from bot.i18n import LANGUAGES, translator
from bot.jobs.faults import Faults
from bot.logs import fields
from bot.menu import COMMON_COMMANDS
from engine.errors import InputError
from engine.runtime.deployment import Work

log = logging.getLogger(__name__)

_MENU_TRIES = 5
_REFUSED_WAIT_SECONDS = 60


def webhook_secret(work: Work) -> str:
    """The same on every replica, with nothing to configure."""
    if work.settings.telegram_webhook_secret is None:
        return work.keys.sign("telegram-webhook", "")
    secret = work.settings.telegram_webhook_secret.get_secret_value().strip()
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,256}", secret):
        raise InputError(
            "Telegram takes only letters, digits, _ and - in a webhook's secret, and at most 256. "
            "Correct ENCAMINHA_TELEGRAM_WEBHOOK_SECRET, or leave it out to have one made."
        )
    return secret


async def set_menu(client: Client, usual_language: str) -> None:
    """Commands work without it, so it is soon given up."""
    for failures in range(1, _MENU_TRIES + 1):
        try:
            for phone_language in (None, *LANGUAGES):
                tr = translator(phone_language or usual_language)
                menu = [BotCommand(command, tr(text)) for command, text in COMMON_COMMANDS]
                await client.set_my_commands(menu, language_code=phone_language)
            return
        except TelegramError as error:
            if isinstance(error, BadRequest | InvalidToken) or failures == _MENU_TRIES:
                log.warning("The command menu could not be set.", extra=fields(reason=reason_of(error)))
                return
            await asyncio.sleep(seconds_to_wait(error) if isinstance(error, RetryAfter) else backoff(failures))


async def set_webhook(client: Client, url: str, secret: str, faults: Faults) -> None:
    """Tries until it is set, since nothing arrives without it."""
    failures = 0
    while True:
        try:
            await client.set_webhook(url, secret_token=secret, allowed_updates=UPDATE_KINDS)
            log.info("Telegram's webhook is set.", extra=fields(url=url))
            return
        except RetryAfter as error:
            await asyncio.sleep(seconds_to_wait(error))
        except BadRequest as error:
            advice = "Telegram refused the webhook. Set ENCAMINHA_PUBLIC_URL to an https address that it can reach."
            faults.report("telegram", advice, reason=reason_of(error))
            await asyncio.sleep(_REFUSED_WAIT_SECONDS)
        except Exception as error:
            failures += 1
            report(faults, error)
            await asyncio.sleep(backoff(failures))

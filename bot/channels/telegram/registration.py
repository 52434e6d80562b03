"""What Telegram is told at start: the command menu, and where the webhook is."""

import asyncio
import logging
import re

from bot.channels.contract import ChannelError, Trouble, backoff
from bot.channels.telegram.client import UPDATE_KINDS, Client, report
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
                menu = [{"command": command, "description": tr(text)} for command, text in COMMON_COMMANDS]
                await client.call("setMyCommands", {"commands": menu, "language_code": phone_language})
            return
        except ChannelError as error:
            if error.status in (400, 401, 404) or failures == _MENU_TRIES:
                log.warning("The command menu could not be set.", extra=fields(reason=error.reason))
                return
            await asyncio.sleep(error.wait_seconds or backoff(failures))


async def set_webhook(client: Client, url: str, secret: str, faults: Faults) -> None:
    """Tries until it is set, since nothing arrives without it."""
    failures = 0
    while True:
        try:
            await client.call("setWebhook", {"url": url, "secret_token": secret, "allowed_updates": UPDATE_KINDS})
            log.info("Telegram's webhook is set.", extra=fields(url=url))
            return
        except ChannelError as error:
            failures += 1
            if error.trouble is Trouble.REFUSED:
                advice = "Telegram refused the webhook. Set ENCAMINHA_PUBLIC_URL to an https address that it can reach."
                faults.report("telegram", advice, reason=error.reason)
                await asyncio.sleep(_REFUSED_WAIT_SECONDS)
            else:
                report(faults, error)
                await asyncio.sleep(error.wait_seconds or backoff(failures))

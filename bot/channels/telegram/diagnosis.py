"""`doctor`'s checks of Telegram."""

from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import urlsplit

from bot.channels.contract import ChannelError
from bot.channels.telegram.client import Client
from config.settings import Settings
from engine.services.operations.diagnosis import Diagnosis, Health

# Telegram keeps a webhook's last error long after it is mended.
_RECENT = timedelta(hours=1)


async def diagnose_telegram(settings: Settings, webhook_url: str, now: datetime) -> list[Diagnosis]:
    unchecked = Diagnosis("webhook", Health.SKIPPED, "It needs a working token.")
    if not settings.telegram_token or not settings.telegram_token.get_secret_value().strip():
        off = "Telegram is off. To turn it on, set ENCAMINHA_TELEGRAM_TOKEN to a token from @BotFather."
        return [Diagnosis("token", Health.SKIPPED, off), unchecked]
    client = Client(settings)
    try:
        name = (await client.call("getMe"))["username"]
        webhook = _webhook(settings, await client.call("getWebhookInfo"), webhook_url, now)
    # The others are raised at JSON that is not the Bot API's.
    except (ChannelError, LookupError, TypeError, AttributeError) as error:
        return [Diagnosis("token", Health.FAILED, _fault(settings, error)), unchecked]
    finally:
        await client.close()
    return [Diagnosis("token", Health.OK, f"The bot is @{name}."), Diagnosis("webhook", *webhook)]


def _fault(settings: Settings, error: Exception) -> str:
    if isinstance(error, ChannelError) and error.status in (401, 404):
        return (
            "It was rejected. Copy it again from @BotFather into ENCAMINHA_TELEGRAM_TOKEN. "
            "If you set ENCAMINHA_TELEGRAM_API_URL, leave /bot out of it."
        )
    reason = error.reason if isinstance(error, ChannelError) else "not the Bot API's answer"
    return (
        f"Can't use {urlsplit(settings.telegram_api_url).hostname}: {reason}. "
        "Check ENCAMINHA_TELEGRAM_API_URL, the firewall and HTTPS_PROXY."
    )


def _webhook(settings: Settings, info: dict[str, Any], ours: str, now: datetime) -> tuple[Health, str]:
    url, waiting = info["url"], info.get("pending_update_count", 0)
    # Only its host is shown, since another program's address often holds the token.
    host = urlsplit(url).hostname
    if settings.telegram_mode == "polling":
        if not url:
            return Health.OK, "None is set, as polling needs."
        return Health.FAILED, (
            f"Telegram delivers to {host}, so polling gets nothing. Set ENCAMINHA_TELEGRAM_MODE=webhook, "
            "or stop whatever set it and restart `encaminha serve`, which removes it."
        )
    if url != ours:
        if not ours.startswith("https:"):
            return Health.FAILED, "Telegram needs an https address. Set ENCAMINHA_PUBLIC_URL to one, or use polling."
        found = f"Telegram delivers to another address, at {host}" if url else "None is set"
        return Health.FAILED, f"{found}. Check ENCAMINHA_PUBLIC_URL, then start `encaminha serve`, which sets it."
    if now - datetime.fromtimestamp(info.get("last_error_date", 0), UTC) < _RECENT:
        return Health.FAILED if waiting else Health.WARNING, (
            f"A delivery failed in the last hour ({info.get('last_error_message')}), and {waiting:,} wait. "
            f"Check that `encaminha serve` is running, and that {ours} reaches it with a valid certificate."
        )
    return Health.OK, f"Telegram delivers to {ours}."

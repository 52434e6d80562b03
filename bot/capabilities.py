"""What each channel can do. It stands apart from the channels, so that the dialog can ask without knowing any."""

from dataclasses import dataclass
from datetime import timedelta

from bot.i18n import later
from config.settings import Settings


@dataclass(frozen=True)
class Capabilities:
    # Its addresses start with this and a colon.
    name: str
    title: str
    edits: bool = False
    buttons: bool = False
    files: bool = False
    # It reports whether a message reached the phone.
    receipts: bool = False
    # Its messages never leave the deployment's own server, so they may name a sensitive procedure.
    no_third_party: bool = False
    # People are reached at a phone number, which is kept encrypted behind the address.
    by_phone: bool = False
    # How long after a person's last message it takes free text. After that it takes only templates.
    window: timedelta | None = None
    # Its ids for what people send come round again, so they must not be remembered for long.
    reuses_ids: bool = False
    # The setting that holds a message's price, and how many messages without a template are free each month.
    price_setting: str = ""
    free_each_month: int = 0

    @property
    def prefix(self) -> str:
        return f"{self.name}:"

    @property
    def priced(self) -> bool:
        return bool(self.price_setting)

    def price(self, settings: Settings) -> float:
        return float(getattr(settings, self.price_setting)) if self.priced else 0


TELEGRAM = Capabilities("telegram", "Telegram", edits=True, buttons=True, files=True, reuses_ids=True)
WEB = Capabilities("web", later("Web chat"), edits=True, buttons=True, files=True, no_third_party=True)
WHATSAPP = Capabilities(
    "whatsapp",
    "WhatsApp",
    buttons=True,
    files=True,
    receipts=True,
    by_phone=True,
    window=timedelta(hours=24),
    price_setting="whatsapp_price",
    free_each_month=1000,
)
SMS = Capabilities("sms", "SMS", receipts=True, by_phone=True, price_setting="sms_price")

CHANNELS = {channel.name: channel for channel in (TELEGRAM, WEB, WHATSAPP, SMS)}
_PLAIN_TEXT = Capabilities("", "")


def capabilities_of(chat: str) -> Capabilities:
    return CHANNELS.get(chat.partition(":")[0], _PLAIN_TEXT)


def phone_channels(settings: Settings) -> list[Capabilities]:
    """The channels that are on and can write first to a phone number, in the order in which they are tried."""
    return [channel for channel, token in ((WHATSAPP, settings.whatsapp_token), (SMS, settings.sms_token)) if token]

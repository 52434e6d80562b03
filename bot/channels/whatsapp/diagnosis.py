"""`doctor`'s checks of WhatsApp: the token, the webhook and the templates' approval."""

from urllib.parse import urlsplit

from bot.channels.contract import ChannelError, Trouble
from bot.channels.whatsapp.api import Api, missing_settings
from bot.channels.whatsapp.approval import NO_ACCOUNT, noted, reviews, templates_path
from bot.channels.whatsapp.events import LAST_CALL
from config.settings import Settings
from engine.services.operations.diagnosis import Diagnosis, Health


async def diagnose_whatsapp(settings: Settings, webhook_url: str) -> list[Diagnosis]:
    """Nothing, for a deployment that does not use it."""
    if not (settings.whatsapp_token or settings.whatsapp_phone_id):
        return []
    if missing := missing_settings(settings):
        return [Diagnosis("whatsapp-token", Health.FAILED, f"WhatsApp needs {' and '.join(missing)}.")]
    api = Api(settings)
    try:
        token = await _token(api, settings)
        if token[0] is Health.FAILED:
            webhook = templates = Health.SKIPPED, "It needs a working token."
        else:
            webhook, templates = await _webhook(api, settings, webhook_url), await _templates(api, settings)
    finally:
        await api.close()
    found = {"whatsapp-token": token, "whatsapp-webhook": webhook, "whatsapp-templates": templates}
    return [Diagnosis(check, *result) for check, result in found.items()]


async def _token(api: Api, settings: Settings) -> tuple[Health, str]:
    try:
        about = await api.about_phone("display_phone_number,verified_name")
    except ChannelError as error:
        if error.trouble is Trouble.REFUSED and not settings.whatsapp_phone_id:
            return Health.WARNING, "The provider answers, but has no call that checks the token."
        host = urlsplit(settings.whatsapp_api_url).hostname
        remedy = "Check ENCAMINHA_WHATSAPP_TOKEN, ENCAMINHA_WHATSAPP_PHONE_ID and ENCAMINHA_WHATSAPP_API_URL."
        return Health.FAILED, f"Can't use {host}: {error.reason}. {remedy}"
    return Health.OK, f"The number is {about.get('display_phone_number', 'not told')}."


async def _webhook(api: Api, settings: Settings, ours: str) -> tuple[Health, str]:
    remedy = f"Set it to {ours} in the app's WhatsApp configuration, and subscribe to the field `messages`."
    try:
        configured = (await api.about_phone("webhook_configuration")).get("webhook_configuration") or {}
    except ChannelError:
        configured = {}
    # The most specific one is in force.
    url = next(filter(None, map(configured.get, ("phone_number", "whatsapp_business_account", "application"))), None)
    if url and url != ours:
        return Health.FAILED, f"WhatsApp delivers to another address, at {urlsplit(url).hostname}. {remedy}"
    if day := noted(settings, LAST_CALL):
        return Health.OK, f"The last authentic call came on {day}."
    if url:
        return Health.WARNING, f"It is set to {ours}, and no authentic call has come yet. Write to the number."
    return Health.WARNING, f"No authentic call has come yet. {remedy}"


async def _templates(api: Api, settings: Settings) -> tuple[Health, str]:
    path = templates_path(settings)
    if path is None:
        return Health.WARNING, f"Their approval could not be checked. {NO_ACCOUNT}"
    try:
        unapproved = {name: status for name, status in (await reviews(api, path)).items() if status != "APPROVED"}
    except ChannelError as error:
        return Health.WARNING, f"Their approval could not be checked ({error.reason}). {NO_ACCOUNT}"
    if not unapproved:
        return Health.OK, "All are approved."
    listed = ", ".join(f"{name} is {status.lower()}" for name, status in unapproved.items())
    if set(unapproved.values()) == {"PENDING"}:
        return Health.WARNING, f"Meta's review takes up to a day: {listed}."
    return Health.FAILED, (
        f"Nobody can be written to after 24 hours of silence: {listed}. Run `encaminha whatsapp templates --submit`, "
        "and appeal a rejection in WhatsApp Manager."
    )

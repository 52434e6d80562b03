"""Whether the registry can be reached. It asks for a token and makes one look-up, and sends no document."""

from contextlib import closing, suppress
from datetime import datetime, timedelta

from bot.registry.certificate import load_credential
from bot.registry.client import Client, settings_fault
from config.settings import Settings
from engine.errors import InputError
from engine.runtime.deployment import STORAGE_FAULTS, Deployment
from engine.services.export.rira import overview
from engine.services.export.rira.chains import ChainState
from engine.services.operations.diagnosis import Diagnosis, Health

_CHECK = "registry"
_RENEW_WITHIN = timedelta(days=30)


async def diagnose_registry(settings: Settings, now: datetime) -> list[Diagnosis]:
    if not settings.rnds_service_url:
        off = Diagnosis(_CHECK, Health.SKIPPED, "Nothing is sent, since rnds_service_url is not set.")
        return [off] if settings.rnds_requester_id else []
    try:
        expires_at = await _try_it(settings, now)
    except InputError as error:
        return [Diagnosis(_CHECK, Health.FAILED, str(error))]
    found, sound = f"It answers. The certificate is valid until {expires_at:%Y-%m-%d}.", True
    if expires_at - now < _RENEW_WITHIN:
        found, sound = f"{found} Renew it now.", False
    # Trouble with the database has a check of its own.
    with suppress(InputError, *STORAGE_FAULTS), closing(Deployment.open(settings)) as opened, opened.read(now) as work:
        counts = overview.counts(work, None)
        owed, held, refused = (counts[state] for state in (ChainState.OWED, ChainState.HELD, ChainState.REFUSED))
        found += f" Cases owed: {owed:,}; held back: {held:,}; refused: {refused:,}. The console lists them."
        sound = sound and not refused
    return [Diagnosis(_CHECK, Health.OK if sound else Health.WARNING, found)]


async def _try_it(settings: Settings, now: datetime) -> datetime:
    if fault := settings_fault(settings):
        raise InputError(fault)
    expires_at = load_credential(settings).expires_at
    if expires_at <= now:
        raise InputError(f"The certificate expired on {expires_at:%Y-%m-%d}. Renew it, and give DATASUS the new one.")
    client = Client(settings)
    try:
        await client.look_up("doctor")
    finally:
        await client.close()
    return expires_at

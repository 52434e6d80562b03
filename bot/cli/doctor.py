"""`encaminha doctor`."""

import asyncio
import textwrap
from dataclasses import asdict
from datetime import UTC, datetime

import typer

from bot.cli.common import AsJson, print_json
from config.settings import BadSettings, load_settings
from config.vocabulary import load_vocabulary
from engine.errors import InputError
from engine.services.operations.diagnosis import Diagnosis, Health, diagnose_storage

_WIDTH = 100


def doctor(as_json: AsJson = False) -> None:
    """Check the database, key, network, Telegram and email, and say how to mend each."""
    found = _examine()
    healthy = all(diagnosis.status is not Health.FAILED for diagnosis in found)
    if as_json:
        print_json({"ok": healthy, "checks": [asdict(diagnosis) for diagnosis in found]})
    else:
        for diagnosis in found:
            print(_paragraph(diagnosis))
    if not healthy:
        raise typer.Exit(1)


def _examine() -> list[Diagnosis]:
    from bot.app import WEBHOOK_PATH
    from bot.channels.diagnosis import diagnose_channels
    from bot.registry.diagnosis import diagnose_registry

    try:
        settings = load_settings()
        load_vocabulary(settings.vocabulary_file)
    except (BadSettings, InputError) as error:
        return [Diagnosis("settings", Health.FAILED, str(error))]
    now = datetime.now(UTC)
    return [
        Diagnosis("settings", Health.OK, "All are valid."),
        *diagnose_storage(settings, now),
        *asyncio.run(diagnose_channels(settings, settings.base_url + WEBHOOK_PATH, now)),
        *asyncio.run(diagnose_registry(settings, now)),
    ]


def _paragraph(diagnosis: Diagnosis) -> str:
    status = diagnosis.status.upper() if diagnosis.status is Health.FAILED else diagnosis.status
    head = f"{status:9}{diagnosis.check:9} "
    return textwrap.fill(
        diagnosis.message,
        _WIDTH,
        initial_indent=head,
        subsequent_indent=" " * len(head),
        break_long_words=False,
        break_on_hyphens=False,
    )

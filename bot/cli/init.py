"""`encaminha init`."""

from contextlib import closing
from datetime import UTC, datetime
from typing import Annotated

import typer

from config.settings import load_settings
from engine.errors import InputError
from engine.runtime.storage_faults import explaining_faults
from engine.services.network.example import EXAMPLE, load_example
from engine.services.operations.setup import initialize


def init(
    example: Annotated[str | None, typer.Option(help=f"Also load an example network: {EXAMPLE}.")] = None,
) -> None:
    """Create the database, or upgrade it."""
    if example not in (None, EXAMPLE):
        raise InputError(f"There is no example called {example!r}. The one that ships is {EXAMPLE}.")
    settings = load_settings()
    with (
        closing(initialize(settings, datetime.now(UTC))) as deployment,
        explaining_faults(),
        deployment.write() as work,
    ):
        if example:
            load_example(work)
        towns = len(work.network.towns)
    print(f"Ready, with {towns} municipalities in the network. The data folder is {settings.data_dir}.")
    if not towns:
        print("Next, describe your network with `encaminha import`.")

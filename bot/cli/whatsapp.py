"""`encaminha whatsapp`."""

import asyncio
from contextlib import suppress
from typing import Annotated

import typer

from bot.cli.common import AsJson, print_json
from config.settings import Settings, load_settings
from engine.errors import InputError


def templates(
    submit: Annotated[bool, typer.Option("--submit", help="Send those that Meta lacks for its review.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the messages that Meta must approve before the service can write first."""
    from bot.channels.whatsapp.approval import definition
    from bot.templates import BY_NAME, LANGUAGE

    statuses = asyncio.run(_submit_missing(load_settings())) if submit else {}
    if as_json:
        print_json({"templates": [definition(one) | {"status": statuses.get(name)} for name, one in BY_NAME.items()]})
        return
    for name, template in BY_NAME.items():
        print(" · ".join(filter(None, (name, LANGUAGE, statuses.get(name)))))
        lines = [*filter(None, template.body.splitlines()), *(f"[{label}]" for label in template.replies)]
        print(*(f"  {line}" for line in lines), sep="\n", end="\n\n")


async def _submit_missing(settings: Settings) -> dict[str, str]:
    from bot.channels.contract import ChannelError
    from bot.channels.whatsapp import approval
    from bot.channels.whatsapp.api import Api
    from bot.templates import BY_NAME

    api, path = Api(settings), approval.templates_path(settings)
    if path is None:
        raise InputError(approval.NO_ACCOUNT)
    try:
        statuses = dict.fromkeys(BY_NAME, "MISSING")
        # A provider may take templates and have no call that lists them.
        with suppress(ChannelError):
            statuses = await approval.reviews(api, path)
        for name in [name for name, status in statuses.items() if status == "MISSING"]:
            statuses[name] = await approval.submit(api, path, BY_NAME[name])
    except ChannelError as error:
        remedy = error.advice or "Check ENCAMINHA_WHATSAPP_ACCOUNT_ID, and that the token may manage the account."
        raise InputError(f"Not every template was submitted ({error.reason}). {remedy}") from None
    finally:
        await api.close()
    return statuses

"""`encaminha serve`, and how any command runs the service until it is told to stop."""

import asyncio
import gc
import logging
import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from config.settings import load_settings
from engine.errors import InputError

if TYPE_CHECKING:
    from aiohttp import web

    from bot.app import App

log = logging.getLogger(__name__)

# Writers wait for the write lock in these threads, and must leave some for readers.
_THREADS = 16
_REQUESTS_GRACE_SECONDS = 2
# By default, a single message sets off several collections.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def serve() -> None:
    """Run the bot, the web server and the scheduler."""
    from bot import logs
    from bot.app import App
    from bot.web.server import build_web_app
    from engine.services.operations.setup import initialize

    settings = load_settings()
    logs.configure(settings)
    with closing(initialize(settings, datetime.now(UTC))) as deployment:
        app = App(deployment)
        asyncio.run(run_until_stopped(app, build_web_app(app)))


async def run_until_stopped(app: "App", site: "web.Application", on_ready: Callable[[], object] = lambda: None) -> None:
    """Serves until SIGTERM or Ctrl-C, then finishes the work in hand."""
    from aiohttp import web

    from bot.app import APP
    from bot.logs import fields

    settings = app.deployment.settings
    loop = asyncio.get_running_loop()
    loop.set_default_executor(ThreadPoolExecutor(_THREADS))
    told_to_stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # Windows has no such handlers. There, Ctrl-C cancels this task, which stops it in the same way.
        with suppress(NotImplementedError):
            loop.add_signal_handler(number, told_to_stop.set)

    site[APP] = app
    # No access log: addresses hold invitations and links.
    runner = web.AppRunner(site, access_log=None, shutdown_timeout=_REQUESTS_GRACE_SECONDS)
    await runner.setup()
    try:
        listener = web.TCPSite(runner, settings.host, settings.port, backlog=1024)
        try:
            await listener.start()
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise InputError(
                f"Can't listen on {settings.host}:{settings.port}: {reason}. "
                "Set ENCAMINHA_PORT to a free port, and ENCAMINHA_HOST to an address of this machine."
            ) from None
        # Port 0 asks for any free one, and links need the real one.
        settings.port = runner.addresses[0][1]
        async with app:
            # What is loaded by now stays, and each full collection would stop everything to walk through it.
            gc.freeze()
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
            app.schedule.start()
            log.info("Ready.", extra=fields(url=settings.base_url))
            on_ready()
            await told_to_stop.wait()
            log.info("Stopping, after the work in hand.")
            await listener.stop()
    finally:
        await runner.cleanup()

"""`encaminha demo`: the whole service on the example network, in a folder that lasts as long as it runs."""

import asyncio
import logging
import signal
import sys
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path


def demo() -> None:
    """Try everything in a browser, with example staff and a simulated month. It needs no token."""
    print("Simulating a month of referrals in Rio Grande do Sul…", file=sys.stderr, flush=True)
    from bot import logs
    from bot.app import APP
    from bot.cli.serve import run_until_stopped
    from bot.demo.settings import demo_settings
    from bot.demo.simulation import simulate, start_of_last_month
    from bot.demo.site import build_demo_site, greet
    from engine.services.operations.setup import initialize

    # The folder is removed even if it is stopped before it serves.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="encaminha-demo-") as folder:
        settings = demo_settings(Path(folder))
        logs.configure(settings, logging.WARNING)
        now = datetime.now(UTC)
        start = start_of_last_month(now, settings.zone)
        with closing(initialize(settings, start)) as deployment:
            cast = simulate(deployment, start, now)
            greet(deployment, cast)
            site = build_demo_site(deployment, cast, now)
            asyncio.run(run_until_stopped(site[APP], site, lambda: _announce(settings.base_url, settings.host)))


def _announce(url: str, host: str) -> None:
    print(f"\n  Open {url}\n\nCtrl-C stops the demo and deletes its data.", flush=True)
    if host not in ("127.0.0.1", "::1", "localhost"):
        print("Whoever reaches this port is the demo's admin. Enter no real data.", file=sys.stderr, flush=True)

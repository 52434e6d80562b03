"""Real `encaminha serve` processes."""

import asyncio
import inspect
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from tests.support.ports import free_port

ROOT = Path(__file__).parents[2]


async def until(condition, seconds=20, describe=lambda: "the condition"):
    """Waits for a function or a coroutine function to give something true, and gives that."""
    ends = time.monotonic() + seconds
    while True:
        result = condition()
        if result := (await result if inspect.isawaitable(result) else result):
            return result
        assert time.monotonic() < ends, f"waited {seconds} s for {describe()}"
        await asyncio.sleep(0.02)


class Serve:
    """One replica, which keeps its port and its log through restarts. It has this process's environment too."""

    def __init__(self, folder, environment, program="bot.cli"):
        self._program = program
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        # The heap's limit is the one that the files in config/deploy/ set.
        self.environment = {"ENCAMINHA_PORT": str(self.port), "MALLOC_ARENA_MAX": "1", **environment}
        self.process = None
        self._log = folder / f"serve-{self.port}.log"

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    @property
    def log(self):
        return self._log.read_text()

    @property
    def errors(self):
        """What it logged as errors, with anything that is not a line of JSON."""
        lines = (json.loads(line) if line.startswith("{") else {"message": line} for line in self.log.splitlines())
        return [line for line in lines if line.get("level", "error") == "error"]

    def launch(self):
        with self._log.open("a") as log:
            command = [sys.executable, "-m", self._program, "serve"]
            self.process = subprocess.Popen(
                command, env=os.environ | self.environment, cwd=ROOT, stdout=log, stderr=log
            )

    async def start(self):
        self.launch()
        await until(self._ready, 90, lambda: f"/healthz:\n{self.log}")
        return self

    async def _ready(self):
        assert self.running, self.log
        return (await self.get("/healthz"))[0] == 200

    async def get(self, path):
        with suppress(aiohttp.ClientError):
            async with aiohttp.ClientSession() as session, session.get(self.url + path) as response:
                return response.status, await response.text()
        return None, ""

    async def metric(self, name, **labels):
        families = text_string_to_metric_families((await self.get("/metrics"))[1])
        samples = (sample for family in families for sample in family.samples if sample.name == name)
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def kill(self):
        if self.running:
            self.process.kill()
            self.process.wait()

    async def terminate(self):
        """Its exit status."""
        self.process.send_signal(signal.SIGTERM)
        await until(lambda: not self.running, 30)
        return self.process.returncode

"""Runs a function in a process of its own, at low priority, which never outlives the one that started it."""

import asyncio
import logging
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Concatenate, ParamSpec, TypeVar, cast

from bot import logs
from engine.errors import InputError
from engine.runtime.deployment import Deployment

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Enough for the chat to go first. Much more, and a busy machine would starve the job.
_NICENESS = 5
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class ProcessFailed(Exception):
    """It crashed or was killed. Its traceback, if it left one, is in the log."""


async def run_apart(
    function: Callable[Concatenate[Deployment, Arguments], Result],
    deployment: Deployment,
    *arguments: Arguments.args,
    **keywords: Arguments.kwargs,
) -> Result:
    """Calls a module-level function with that process's own deployment. Cancelling the call kills the process."""
    # The settings hold secrets, so they go down a pipe. -P keeps the working folder off the import path.
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        env=_ONE_THREAD | dict(os.environ),
    )
    assert child.stdin and child.stdout
    try:
        child.stdin.write(pickle.dumps((function, deployment.settings, arguments, keywords)))
        answer = await child.stdout.read()
        await child.wait()
    finally:
        if child.returncode is None:
            with suppress(ProcessLookupError):
                child.kill()
        child.stdin.close()
        await child.wait()
    if child.returncode or not answer:
        raise ProcessFailed(f"its process ended with status {child.returncode}")
    result = pickle.loads(answer)
    if isinstance(result, InputError):
        raise result
    return cast(Result, result)


def _exit_with_parent() -> None:
    # The pipe closes when the parent dies, however it does.
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _main() -> None:
    # Ctrl-C reaches the parent too, which decides what stops.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # Whatever a solver prints must not mix with the answer.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        function, settings, arguments, keywords = pickle.load(sys.stdin.buffer)
        logs.configure(settings, logging.WARNING)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        with closing(Deployment(settings)) as deployment:
            try:
                result = function(deployment, *arguments, **keywords)
            except InputError as error:
                result = InputError(str(error))
            except Exception:
                # Python's own traceback would print the exception's text, which may quote a row.
                logging.getLogger("bot.jobs.apart").exception("A job crashed in its own process.")
                raise SystemExit(1) from None
        pickle.dump(result, answer)


if __name__ == "__main__":
    _main()

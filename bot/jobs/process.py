"""The one process runner: calls functions in a child process, which never outlives the process that started it."""

import asyncio
import logging
import os
import pickle
import queue
import signal
import struct
import sys
import threading
from collections.abc import Callable
from contextlib import aclosing, closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Concatenate, NamedTuple, ParamSpec, TypeVar, cast

from engine.errors import InputError

if TYPE_CHECKING:
    from config.settings import Settings
    from engine.runtime.deployment import Deployment

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Enough for the chat to go first. Much more, and a busy machine would starve the job.
_NICENESS = 5
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_LENGTH = struct.Struct("!Q")


class ProcessFailed(Exception):
    """The function crashed. The message is the exception's type alone, since its text may quote a patient's data."""


class ProcessDied(ProcessFailed):
    """The process ended without answering."""


class _Crash(NamedTuple):
    exception_type: str


class ChildProcess:
    """It starts at the first call and takes one call at a time. Cancelling a call kills it; the next starts another."""

    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._one_at_a_time = asyncio.Lock()

    async def call(self, function: Callable[[], Result]) -> Result:
        """Takes a module-level function, or a `partial` of one. An `InputError` that it raises is raised here."""
        async with self._one_at_a_time:
            try:
                answer = await self._exchange(pickle.dumps(function))
            except (OSError, EOFError):
                if self._process:
                    # Killing one that is already ending would lose its exit status.
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self._process.wait(), 1)
                raise ProcessDied(f"its process ended with status {await self.aclose()}") from None
            except asyncio.CancelledError:
                # Its answer would be taken for the next call's.
                await self.aclose()
                raise
        result = pickle.loads(answer)
        if isinstance(result, _Crash):
            raise ProcessFailed(result.exception_type)
        if isinstance(result, InputError):
            raise result
        return cast(Result, result)

    async def aclose(self) -> int | None:
        """Ends the process, and gives its exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate(b"")
        return process.returncode

    async def _exchange(self, request: bytes) -> bytes:
        # Calls may hold secrets, so they go down a pipe. -P keeps the working folder off the import path.
        self._process = process = self._process or await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", f"import {__name__} as runner; runner.answer_calls()", "encaminha-child"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
        )
        assert process.stdin and process.stdout
        process.stdin.write(_framed(request))
        [length] = _LENGTH.unpack(await process.stdout.readexactly(_LENGTH.size))
        return await process.stdout.readexactly(length)


async def run_in_process(
    function: Callable[Concatenate["Deployment", Arguments], Result],
    deployment: "Deployment",
    *arguments: Arguments.args,
    **keywords: Arguments.kwargs,
) -> Result:
    """For long work: a process for this call alone, at low priority, with a deployment of its own."""
    call = partial(_with_own_deployment, function, deployment.settings, arguments, keywords)
    async with aclosing(ChildProcess()) as child:
        return await child.call(call)


def _with_own_deployment(
    function: Callable[..., Result], settings: "Settings", arguments: tuple[object, ...], keywords: dict[str, object]
) -> Result:
    # Imported here, so that a child that needs no database stays small.
    from bot import logs
    from engine.runtime.deployment import Deployment
    from engine.runtime.storage_faults import storage_fault

    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    logs.configure(settings, logging.WARNING)
    with closing(Deployment(settings)) as deployment:
        try:
            return function(deployment, *arguments, **keywords)
        except Exception as error:
            log = logging.getLogger(__name__)
            if reason := storage_fault(error):
                log.error("The database failed during a job.", extra=logs.fields(reason=reason))
            elif not isinstance(error, InputError):
                log.exception("A job crashed in its own process.")
            raise


def answer_calls() -> None:
    """The child's whole life."""
    # A stop may be signalled to the whole process group, and it is the parent that decides what ends.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_until_parent_ends, args=[requests], daemon=True).start()
    with suppress(BrokenPipeError), os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answers:
        # Whatever a solver prints must not mix with the answers.
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        while True:
            answers.write(_framed(_answer(requests.get())))
            answers.flush()


def _read_until_parent_ends(requests: "queue.SimpleQueue[bytes]") -> None:
    # The pipe closes when the parent ends, however it does.
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as pipe:
        while len(header := pipe.read(_LENGTH.size)) == _LENGTH.size:
            requests.put(pipe.read(_LENGTH.unpack(header)[0]))
    os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        return pickle.dumps(pickle.loads(request)())
    except InputError as error:
        # A subclass may take other arguments than it keeps, and could not be rebuilt in the parent.
        return pickle.dumps(InputError(error.phrase))
    except Exception as error:
        return pickle.dumps(_Crash(type(error).__name__))


def _framed(content: bytes) -> bytes:
    return _LENGTH.pack(len(content)) + content

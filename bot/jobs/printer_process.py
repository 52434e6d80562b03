"""The printer's other end: sheets come in on standard input, and files go out. It imports as little as it can."""

import os
import pickle
import signal
import struct
import sys
from contextlib import suppress

from bot.reports.authorization_sheet import file_of

LENGTH = struct.Struct("!I")


def _main() -> None:
    # A stop may be signalled to the whole group, and the service still has sheets in hand.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    # fpdf2 would load it, 13 MB, only to pack images faster, and a sheet has none.
    sys.modules["numpy"] = None  # type: ignore[assignment]
    with suppress(EOFError, BrokenPipeError):
        while True:
            sheet = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps(file_of(sheet))
            except Exception as error:
                # Its text may quote the sheet.
                answer = pickle.dumps(type(error).__name__)
            sys.stdout.buffer.write(LENGTH.pack(len(answer)) + answer)
            sys.stdout.buffer.flush()
    # Leaving in the usual way would flush again to a parent that is gone, and complain.
    os._exit(0)


if __name__ == "__main__":
    _main()

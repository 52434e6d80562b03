"""Logs: one JSON object a line on standard error, with no secret and no patient data.

A message is a fixed phrase, and its particulars go in `extra=fields(...)`. An exception is logged as its type and
place, never its text, which may quote what somebody typed.
"""

import json
import logging
import re
import traceback
from collections.abc import Iterator
from datetime import UTC, datetime
from urllib.parse import unquote

from pydantic import SecretStr

from config.settings import Settings
from engine.referrals.privacy import mask_documents
from engine.services.people.invitations import CODE

_HIDDEN = "[hidden]"
_BOT_TOKEN = re.compile(r"[0-9]{5,}(?::|%3A)[A-Za-z0-9_-]{20,}")
_PASSWORD_IN_URL = re.compile(r"://[^/:]*:(.+)@")
_OURS = ("bot", "engine")


def fields(**particulars: object) -> dict[str, object]:
    return {"fields": particulars}


class JsonLines(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._secrets = sorted(_secrets(settings), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            # Libraries put values on the lines that follow.
            "message": self._clean(record.getMessage().partition("\n")[0]),
            **{name: self._clean(value) for name, value in getattr(record, "fields", {}).items()},
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["error"] = type(error).__qualname__
            line["traceback"] = [
                f"{frame.filename}:{frame.lineno} in {frame.name}"
                for frame in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(line, ensure_ascii=False)

    def _clean(self, value: object) -> object:
        if value is None or isinstance(value, int | float):
            return value
        text = str(value)
        for secret in self._secrets:
            text = text.replace(secret, _HIDDEN)
        return mask_documents(CODE.sub(_HIDDEN, _BOT_TOKEN.sub(_HIDDEN, text)))


def _secrets(settings: Settings) -> Iterator[str]:
    for _, value in settings:
        if isinstance(value, SecretStr) and (secret := value.get_secret_value().strip()):
            yield secret
            if password := _PASSWORD_IN_URL.search(secret):
                yield from (password[1], unquote(password[1]))


def configure(settings: Settings, level: int = logging.INFO) -> None:
    """Libraries are heard only when they warn: below that they log addresses, and those hold tokens."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines(settings))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _OURS:
        logging.getLogger(name).setLevel(level)

"""What the product offers to programs and to old chats, as lists of names.

`python -m tests.release.offered FILE` writes them down for a release. A released file never changes.
"""

import inspect
import io
import json
import os
import shutil
import sys
import tempfile
from contextlib import closing, redirect_stdout
from dataclasses import fields, is_dataclass
from enum import EnumType
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import typer

from bot.app import App
from bot.cli.main import build, main
from bot.dialog import topics
from bot.web.server import build_web_app
from config.settings import Settings, load_settings
from engine.runtime.deployment import Deployment
from tests.support.released import restore_sqlite

# The Python names that the docs show.
_DOCUMENTED = {
    "engine.planning.seats": ("choose_seats", "choose_capacitated_seats", "Seating"),
    "bot.web.console.desk": ("Desk", "page", "action"),
}
_ON_THE_FIRST_DATABASE = ("doctor", "staff list", "referrals list", "console")
# Run in this order. A word that starts with "@" names one of _FILES, or the plan that was just made.
_ON_THE_EXAMPLE = (
    "check",
    "search quimioterapia",
    "options Agudo 0304020010",
    "staff invite --role requester --name Secretaria --municipality Agudo",
    "staff import @staff.csv",
    "import distances @distances.csv",
    "import production @production.csv",
    "inspect @production.csv",
    "plan flows --slack 0.5",
    "plan replay --month 2022-12",
    "plan seats --uf AC -p 2",
    "plan regions @scenario.toml",
    "plan list",
    "plan adopt @plan",
    "plan undo @plan",
    "backup",
)
_FILES = {
    "staff.csv": "nome,função,município\nSecretaria de Ijuí,requester,Ijuí\n",
    "distances.csv": "from,to,km\nAgudo,Santa Maria,68\n",
    "production.csv": (
        "competence,residence_ibge6,care_ibge6,cnes,procedure,count\n202212,430010,431690,,0304020010,3\n"
    ),
    "scenario.toml": 'title = "Two"\nstate = "RS"\n[macro]\nseats = 2\n',
}


def commands():
    """Each command, with its flags, their choices, and its arguments by position."""

    def of(command, words):
        for name, child in getattr(command, "commands", {}).items():
            yield from of(child, f"{words} {name}".strip())
        for position, parameter in enumerate(command.params):
            flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag.startswith("-")]
            for name in flags or [f"argument {position + 1}"]:
                yield f"{words} {name}"
                yield from (f"{words} {name}={choice}" for choice in _choices(command, parameter.name))
        yield words

    return of(typer.main.get_command(build([])), "")


def _choices(command, parameter):
    hint = get_type_hints(command.callback).get(parameter)
    return [choice.value for kind in (hint, *get_args(hint)) if isinstance(kind, EnumType) for choice in kind]


def routes():
    with closing(Deployment.open(load_settings())) as deployment:
        return [
            f"{route.method} {route.resource.canonical}" for route in build_web_app(App(deployment)).router.routes()
        ]


def python_names():
    for module, names in _DOCUMENTED.items():
        for name in names:
            found = getattr(import_module(module), name)
            if is_dataclass(found):
                members = {*(field.name for field in fields(found)), *dir(found)}
                yield from (f"{module}.{name}.{member}" for member in members if not member.startswith("_"))
                continue
            for position, parameter in enumerate(inspect.signature(found).parameters.values()):
                place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
                yield f"{module}.{name}({place}: {parameter.name})"


def json_keys(folder, commands):
    values = {name: str(folder / name) for name in _FILES}
    for name, text in _FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    for command in commands:
        words = [values[word[1:]] if word.startswith("@") else word for word in command.split()]
        document = json.loads(_run(*words, "--json"))
        if command.startswith("plan flows"):
            values["plan"] = str(document["id"])
        yield from (f"{command}: {path}" for path in _key_paths(document))


def _key_paths(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _key_paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            # A backup's `rows` counts by table. Its keys are data, which follow the database's format.
            if key != "rows" or not isinstance(item, dict):
                yield from _key_paths(item, f"{path}.{key}")


def _run(*words):
    printed = io.BytesIO()
    with redirect_stdout(io.TextIOWrapper(printed, "utf-8", write_through=True)):
        try:
            main(words)
        except SystemExit as ended:
            # `check` and `doctor` print their findings and then exit with an error.
            assert not ended.code or printed.getvalue(), words
        return printed.getvalue()


def offered(folder):
    """It needs an empty data folder and the frozen databases' key in the environment."""
    restore_sqlite("0001", load_settings().data_dir / "encaminha.db")
    _run("init")
    keys = list(json_keys(folder, _ON_THE_FIRST_DATABASE))
    shutil.rmtree(load_settings().data_dir)
    _run("init", "--example", "rs-chemotherapy")
    names = {
        "commands": commands(),
        "settings": Settings.model_fields,
        "routes": routes(),
        "chat commands": topics.COMMANDS,
        "button actions": topics.TAPS,
        "python": python_names(),
        "json": [*keys, *json_keys(folder, _ON_THE_EXAMPLE)],
    }
    return {kind: sorted(set(map(str, found))) for kind, found in names.items()}


if __name__ == "__main__":
    from tests.support.released import KEY

    with tempfile.TemporaryDirectory() as scratch:
        for variable in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
            del os.environ[variable]
        os.environ.update(ENCAMINHA_DATA_DIR=f"{scratch}/data", ENCAMINHA_SECRET_KEY=KEY)
        Path(sys.argv[1]).write_text(json.dumps(offered(Path(scratch)), indent=1, ensure_ascii=False) + "\n", "utf-8")

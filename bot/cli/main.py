"""The encaminha command."""

import sys
from collections.abc import Sequence
from importlib import import_module
from io import TextIOWrapper

import typer

from config.settings import BadSettings
from engine.errors import InputError

# Each command's module in bot.cli, and its function. Only the one that runs is imported.
COMMANDS = {
    "demo": "demo:demo",
    "init": "init:init",
    "serve": "serve:serve",
    "import": "imports:import_files",
    "inspect": "imports:inspect",
    "download": "download:download",
    "osrm": "download:osrm",
    "check": "check:check",
    "options": "options:options",
    "search": "search:search",
    "monthly": "monthly:monthly",
    "console": "console:console",
    "doctor": "doctor:doctor",
    "backup": "backup:backup",
    "restore": "backup:restore",
    "move-database": "backup:move_database",
    "keys prepare": "keys:prepare",
    "keys rotate": "keys:rotate",
    "names list": "names:list_names",
    "names map": "names:map_name",
    "names ignore": "names:ignore",
    "names forget": "names:forget",
    "staff invite": "staff:invite",
    "staff import": "staff:import_staff",
    "staff list": "staff:list_staff",
    "staff remove": "staff:remove",
    "referrals list": "referrals:list_referrals",
    "referrals export": "export:export",
    "referrals erase": "erase:erase",
    "queue list": "queue:list_line",
    "queue allocate": "queue:allocate",
    "plan flows": "plan_flows:flows",
    "plan seats": "plan_seats:seats",
    "plan regions": "plan_regions:regions",
    "plan replay": "plan_replay:replay",
    "plan list": "plan_adoption:list_plans",
    "plan adopt": "plan_adoption:adopt",
    "plan undo": "plan_adoption:undo",
    "whatsapp templates": "whatsapp:templates",
}
GROUPS = {
    "keys": "Change the secret key.",
    "names": "Say once what an office's own names for procedures mean, for imports.",
    "staff": "Invite, list and remove people.",
    "referrals": "List, export and erase cases.",
    "queue": "See the line, and share the free slots among those who wait.",
    "plan": "Optimize flows and regions, and adopt the result.",
    "whatsapp": "Set up WhatsApp.",
}


def build(words: Sequence[str]) -> typer.Typer:
    """The command that the words name or, if they name none, all of them, for help and suggestions."""
    # Tracebacks stay plain, since Typer's own would show local variables, secrets among them.
    root = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    root.callback(help="Refer SUS patients by chat, and plan the network that treats them.")(lambda: None)
    groups = {name: typer.Typer(help=text, no_args_is_help=True) for name, text in GROUPS.items()}
    for name, group in groups.items():
        root.add_typer(group, name=name)
    named = [name for name in COMMANDS if name.split() == list(words[: len(name.split())])]
    for name in named or COMMANDS:
        module, function = COMMANDS[name].split(":")
        parent, _, last = name.rpartition(" ")
        groups.get(parent, root).command(last)(getattr(import_module(f"bot.cli.{module}"), function))
    return root


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, TextIOWrapper):
        # A name that the terminal can't show must not lose what is printed once, such as an invitation.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build(words)(args=words, prog_name="encaminha")
    except (InputError, BadSettings) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1) from None

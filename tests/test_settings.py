from pathlib import Path

import pytest

from bot.cli.main import COMMANDS
from config.settings import Settings, load_settings

DOCS = Path(__file__).parents[1] / "docs"


def test_the_environment_overrides_the_file(data_dir, monkeypatch):
    data_dir.mkdir()
    (data_dir / "encaminha.toml").write_text('port = 9000\norder = "nearest"\n[answer_minutes]\nred = 5\n', "utf-8-sig")
    monkeypatch.setenv("ENCAMINHA_PORT", "9001")
    monkeypatch.setenv("ENCAMINHA_ANSWER_MINUTES__GREEN", "60")
    settings = load_settings()
    assert (settings.port, settings.order) == (9001, "nearest")
    assert (settings.answer_minutes.red, settings.answer_minutes.green) == (5, 60)


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("prot = 1", "prot"),
        ('time_zone = "Brasilia"', "time_zone"),
        ("port 1", "TOML"),
        ('sensitive_groups = ["hiv", "oncologia"]', "sensitive_groups"),
        ('sensitive_groups = ["03.05"]', "sensitive_groups"),
        ('work_starts = "08:00-03:00"', "work_starts"),
        ('public_url = "https://[encaminha.example.org]"', "public_url"),
    ],
)
def test_a_bad_setting_is_named(data_dir, cli, line, named):
    data_dir.mkdir()
    (data_dir / "encaminha.toml").write_text(line)
    run = cli("init")
    assert (run.status, named in run.err) == (1, True)


def test_a_variable_is_judged_together_with_the_file(data_dir, monkeypatch):
    data_dir.mkdir()
    (data_dir / "encaminha.toml").write_text('work_ends = "23:00"\nsensitive_groups = ["hiv", "0305"]')
    monkeypatch.setenv("ENCAMINHA_WORK_STARTS", "18:00")
    settings = load_settings()
    assert (settings.work_starts.hour, settings.work_ends.hour, settings.sensitive_groups) == (18, 23, ("hiv", "0305"))


def test_every_setting_and_command_is_documented():
    assert [name for name in Settings.model_fields if f"`{name}`" not in (DOCS / "settings.md").read_text()] == []
    assert [name for name in COMMANDS if f"`{name}" not in (DOCS / "commands.md").read_text()] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help(cli, command):
    run = cli(*command.split(), "--help")
    assert (run.status, "Usage" in run.out) == (0, True)

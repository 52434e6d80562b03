import csv
import io
import json
import sqlite3
import sys
from contextlib import closing

import pytest

from bot.cli.main import main
from engine.sources.table import open_table
from tests.support.chat import Chats
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ, SOBRADINHO

ROSTER = """Equipe da regulação;;;;

Nome;Função;Município;Região;E-mail
Ana;Solicitante;Sobradinho;Vales;ANA@example.org
=Bia;prestadora;430300;;
Rui;Regulador;Porto Alegre;macro:Vales;
Ana;solicitante;Sobradinho;;ana@example.org
"""


@pytest.fixture
def chats(example):
    chats = Chats(example)
    # The commands use the real clock.
    with example.read() as work:
        chats.now = work.now
    return chats


def test_an_invitation_enrols_and_a_removal_ends_it(chats, cli):
    invited = cli("staff", "invite", "--role", "requester", "--name", "Ana", "--municipality", "Agudo", "--json").json
    assert invited["link"].endswith(invited["code"])
    person = chats.stranger()
    person.say(f"/start {invited['code']}")
    assert cli("staff", "list", "--json").json == {
        "staff": [{"id": 1, "name": "Ana", "role": "requester", "scope": "Agudo"}],
        "invitations": [],
    }
    assert cli("staff", "remove", "ÂNA").status == 0
    assert "convite" in person.say("/encaminhar")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--role", "boss"], "no role 'boss'"),
        (["--role", "requester"], "needs a municipality"),
        (["--role", "provider", "--facility", "1"], "CNES"),
        (["--role", "regulator", "--email", "a@b\nBcc: c@d"], "not an email"),
    ],
)
def test_a_bad_invitation_names_its_cause_and_changes_nothing(example, cli, arguments, cause):
    run = cli("staff", "invite", "--name", "Ana", *arguments)
    assert (run.status, cause in run.err) == (1, True)
    assert cli("staff", "list", "--json").json["invitations"] == []


def test_a_spreadsheet_gives_each_person_one_link(chats, cli, tmp_path):
    roster, links = tmp_path / "equipe.csv", tmp_path / "links.csv"
    roster.write_text(ROSTER, encoding="cp1252")
    assert "Would invite: 3" in cli("staff", "import", roster, "--dry-run").out
    assert cli("staff", "list", "--json").json["invitations"] == []
    people = cli("staff", "import", roster, "--out", links, "--json").json["invitations"]
    assert [one["scope"] for one in people] == ["Sobradinho", "Cachoeira do Sul", "Vales"]
    with links.open(encoding="utf-8-sig") as file:
        assert [(row["name"], row["link"]) for row in csv.DictReader(file)][1] == ("'=Bia", people[1]["link"])
    chats.stranger().say(people[0]["code"])
    assert "Invited: 2. Enrolled already: 1." in cli("staff", "import", roster).out


def test_a_spreadsheet_with_problems_invites_nobody_and_lists_them_all(example, cli, tmp_path):
    roster = tmp_path / "equipe.csv"
    roster.write_text("name,role,municipality\nAna,requester,Agudo\nBia,chefe,Agudo\nEva,requester,Agdo\n")
    problems = cli("staff", "import", roster).err
    assert "row 3" in problems
    assert "row 4: Unknown municipality 'Agdo'. Did you mean Agudo/RS" in problems
    assert cli("staff", "list", "--json").json["invitations"] == []


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_the_bot_is_not_held_up_while_a_spreadsheet_is_read(example, cli, tmp_path, monkeypatch):
    def open_while_another_writes(*arguments):
        with closing(sqlite3.connect(example.database.file, timeout=0)) as bot:
            bot.execute("BEGIN IMMEDIATE")
        return open_table(*arguments)

    monkeypatch.setattr("engine.services.people.roster.open_table", open_while_another_writes)
    (tmp_path / "equipe.csv").write_text(ROSTER, encoding="utf-8")
    assert "Invited: 3." in cli("staff", "import", tmp_path / "equipe.csv").out


def test_referrals_are_listed_with_their_attempts_and_no_label(chats, cli):
    clerk = chats.enrol("requester", "Ana", "Sobradinho")
    code = clerk.refer(label="vizinha")
    clerk.say("não Maria")
    run = cli("referrals", "list", "--json")
    (case,) = run.json["referrals"]
    assert (case["code"], case["status"], case["origin"], case["destination"]) == (code, "searching", SOBRADINHO, None)
    assert [(one["ibge"], one["outcome"], one["answered_by"]) for one in case["attempts"]] == [
        (CACHOEIRA, "refused", "Maria"),
        (SANTA_CRUZ, None, None),
    ]
    table = cli("referrals", "list").out
    assert code in table
    assert "vizinha" not in run.out + table


def test_invitations_are_shown_on_a_terminal_without_accents(example, monkeypatch):
    def printed(*arguments):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
        with pytest.raises(SystemExit):
            main(["staff", *arguments])
        return sys.stdout.buffer.getvalue().decode()

    assert "/convite/" in printed("invite", "--role", "admin", "--name", "João")
    assert json.loads(printed("list", "--json"))["invitations"][0]["name"] == "João"

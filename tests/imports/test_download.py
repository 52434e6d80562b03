"""Against a real FTP server on loopback, laid out as DATASUS's are."""

import socket
import subprocess
import sys
from contextlib import closing

import pytest

from engine.sources import ftp
from tests.support.files import ADMISSION, OUTPATIENT, dbc, write_sigtap

HOSPITAL = "dissemin/publicos/SIHSUS/200801_/Dados"
CLINICS = "dissemin/publicos/SIASUS/200801_/Dados"
RELEASES = "pub/sistemas/tup/downloads"


class Mirror:
    def __init__(self, root):
        self.root = root
        for folder in (HOSPITAL, CLINICS, RELEASES):
            (root / folder).mkdir(parents=True)
        write_sigtap(root / RELEASES / "TabelaUnificada_202112_v2112011200.zip", 202112, {"0407030034": "ANTIGA"})
        write_sigtap(root / RELEASES / "TabelaUnificada_202203_v2203011200.zip", 202203, {"0407030034": "VESÍCULA"})
        for name, records in {"RDRS2112": 1, "RDRS2201": 10, "RDRS2202": 100, "RDPR2202": 1, "SPRS2202": 1}.items():
            self.publish(name, records)
        for part in "ab":
            seen = (202202, 999999, 431690, 2244306, "0301010072", 1000, 225120, "C")
            (root / CLINICS / f"PARS2202{part}.dbc").write_bytes(dbc(OUTPATIENT, [seen]))
        command = [sys.executable, "-m", "tests.support.ftp_server", root]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.url = f"ftp://127.0.0.1:{int(self._process.stdout.readline())}"

    def publish(self, name, records):
        admitted = (f"20{name[4:6]}", name[6:], 430010, 431690, 2244306, "0407030034", "01", 1, 19510203)
        (self.root / HOSPITAL / f"{name}.dbc").write_bytes(dbc(ADMISSION, [admitted] * records))

    def misbehave(self, how):
        (self.root / "behaviour").write_text(how)

    def offsets(self, name):
        transfers = (line.split() for line in (self.root / "transfers").read_text().splitlines())
        return [int(offset) for file, offset in transfers if file == name]

    def close(self):
        self._process.terminate()
        self._process.communicate()


@pytest.fixture
def mirror(tmp_path):
    with closing(Mirror(tmp_path / "ftp")) as server:
        yield server


@pytest.fixture
def download(cli, load_once, monkeypatch):
    monkeypatch.setattr(ftp, "PAUSES_SECONDS", (0, 0))
    return lambda url, *more: cli("download", "--uf", "rs", "--months", 2, "--server", url, "--json", *more)


def test_the_latest_months_and_release_are_imported_and_no_patient_file_stays(download, mirror, load_once, data_dir):
    for _ in range(2):
        reports = download(mirror.url).json
        assert reports["production"]["total"] == 2110
    assert "1 of the 2 months of PA" in reports["production"]["notes"][-1]
    assert load_once.rows("SELECT sum(count) FROM production") == [(2110,)]
    assert load_once.rows("SELECT name FROM procedure") == [("VESÍCULA",)]
    assert list((data_dir / "downloads").iterdir()) == []


def test_a_transfer_that_keeps_dropping_goes_on_from_where_it_stopped(download, mirror):
    mirror.misbehave("drop")
    assert download(mirror.url).json["production"]["total"] == 2110
    assert mirror.offsets("RDRS2202.dbc") == [0, 2000, 4000, 6000, 8000, 10_000]


def test_a_later_run_resumes_unless_the_file_was_published_again(download, mirror, load_once):
    mirror.misbehave("fail")
    failed = download(mirror.url)
    assert failed.status == 1 and "RDRS2202.dbc" in failed.err and "resumes" in failed.err
    assert load_once.rows("SELECT * FROM procedure") == []
    mirror.misbehave("")
    rehearsed = download(mirror.url, "--dry-run").json["production"]
    assert rehearsed["total"] == 2110 and "patients' rows" in rehearsed["notes"][-1]
    assert (mirror.offsets("RDRS2201.dbc"), mirror.offsets("RDRS2202.dbc")[-1]) == ([0], 2000)
    mirror.publish("RDRS2202", 200)
    assert download(mirror.url).json["production"]["total"] == 2210


def test_months_left_by_an_earlier_run_go_once_newer_ones_are_imported(download, mirror, data_dir):
    assert download(mirror.url, "--dry-run").status == 0
    mirror.publish("RDRS2203", 1)
    assert download(mirror.url).json["production"]["total"] == 2101
    assert list((data_dir / "downloads").iterdir()) == []


def test_a_damaged_file_is_refused_and_not_kept(download, mirror, load_once, data_dir):
    file = mirror.root / HOSPITAL / "RDRS2201.dbc"
    file.write_bytes(file.read_bytes()[:-100])
    run = download(mirror.url)
    assert run.status == 1 and "RDRS2201.dbc: It is damaged" in run.err
    assert load_once.rows("SELECT * FROM production") == []
    assert not (data_dir / "downloads" / file.name).exists()


def test_a_server_that_is_down_or_misnamed_gets_a_message(download):
    with socket.socket() as bound_but_not_listening:
        bound_but_not_listening.bind(("127.0.0.1", 0))
        port = bound_but_not_listening.getsockname()[1]
        assert "Check that FTP is allowed" in download(f"ftp://127.0.0.1:{port}").err
        assert "ftp://HOST" in download(f"http://127.0.0.1:{port}").err

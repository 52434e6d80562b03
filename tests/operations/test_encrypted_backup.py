import random
import unicodedata
from contextlib import closing
from io import BytesIO

import pytest

from config.settings import load_settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.services.operations.backup.encryption import MAGIC, decrypting, encrypting
from tests.support.databases import sqlite_only
from tests.support.lived_in import every_row, live_in

PHRASE = "três tigres tristes na várzea"
PIECE = 1 << 16


@sqlite_only
def test_it_is_restored_only_with_its_passphrase(deployment, cli, data_dir, tmp_path, monkeypatch):
    live_in(deployment)
    assert "ENCAMINHA_BACKUP_PASSPHRASE" in cli("backup", "--encrypt").err
    monkeypatch.setenv("ENCAMINHA_BACKUP_PASSPHRASE", "curta")
    assert "at least 12" in cli("backup").err and not list(data_dir.glob("backups/*"))
    monkeypatch.setenv("ENCAMINHA_BACKUP_PASSPHRASE", PHRASE)
    assert cli("backup", "--json").json["encrypted"]
    [path] = data_dir.glob("backups/*.zip.enc")
    assert b"manifest.json" not in path.read_bytes()

    monkeypatch.setenv("ENCAMINHA_DATA_DIR", str(new := tmp_path / "new"))
    (cut := tmp_path / "cut").write_bytes(path.read_bytes()[:-1])
    assert "damaged" in cli("restore", cut).err
    monkeypatch.setenv("ENCAMINHA_BACKUP_PASSPHRASE", PHRASE.upper())
    assert "not this backup's passphrase" in cli("restore", path).err
    monkeypatch.delenv("ENCAMINHA_BACKUP_PASSPHRASE")
    assert "needs a passphrase" in cli("restore", path).err and not new.exists()
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda *_, **__: unicodedata.normalize("NFD", PHRASE))
    assert cli("restore", path).status == 0
    with closing(Deployment.open(load_settings())) as restored:
        assert every_row(restored) == every_row(deployment)
    assert (new / "secret.key").read_text() == (data_dir / "secret.key").read_text()


@pytest.mark.parametrize("size", [3 * PIECE, 3 * PIECE + 1])
def test_any_part_reads_back_and_no_piece_can_be_changed_moved_or_cut_off(size):
    content, file = random.Random(size).randbytes(size), BytesIO()
    with encrypting(file, PHRASE) as stream:
        stream.write(content[:100])
        stream.write(content[100:])
    reader = decrypting(file, PHRASE)
    assert reader.read() == content
    assert reader.seek(-PIECE - 5, 2) == size - PIECE - 5 and reader.read(10) == content[-PIECE - 5 : -PIECE + 5]

    stored, (first, second, third) = file.getvalue(), (len(MAGIC) + 16 + n * (PIECE + 16) for n in (1, 2, 3))
    changed = stored[:second] + bytes([stored[second] ^ 1]) + stored[second + 1 :]
    moved = stored[:first] + stored[second:third] + stored[first:second] + stored[third:]
    for damaged in (changed, moved, stored[:second], stored[:20]):
        with pytest.raises((ValueError, InputError)):
            decrypting(BytesIO(damaged), PHRASE).read()

import json
from pathlib import Path

from tests.release.offered import offered
from tests.support.released import KEY


def test_whatever_a_release_offered_is_still_offered(tmp_path, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", KEY)
    today = offered(tmp_path)
    releases = {path.stem: json.loads(path.read_text("utf-8")) for path in Path(__file__).parent.glob("*.json")}
    assert releases
    lost = [
        (release, kind, name)
        for release, kinds in releases.items()
        for kind, names in kinds.items()
        for name in names
        if name not in today[kind]
    ]
    assert lost == []

import pytest

from config.vocabulary import MAX_FILE_BYTES, load_vocabulary
from engine.errors import InputError
from engine.network.catalogue import Catalogue, Procedure
from engine.network.search import ProcedureSearch

CATALOGUE = Catalogue(
    [Procedure("0407030026", "Colecistectomia"), Procedure("0407030034", "Colecistectomia videolaparoscópica")]
)
OURS = "# Nossas palavras\n\n04.07.03.003-4 = mutirão azul,\n  buraquinho\ncolecistectomia = fel\n"


def codes(path, text):
    return [match.care.code for match in ProcedureSearch(CATALOGUE, load_vocabulary(path)).find(text)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_deployment_adds_its_own_words_however_the_file_is_saved(tmp_path, encoding, newline):
    path = tmp_path / "ours.txt"
    path.write_text(OURS, encoding=encoding, newline=newline)
    assert codes(None, "mutirao azul") == []
    assert codes(path, "mutirao azul") == codes(path, "buraquinho") == ["0407030034"]
    assert len(codes(path, "fel")) == len(codes(path, "vesícula")) == 2


def test_a_line_in_another_encoding_leaves_the_others_alone(tmp_path):
    path = tmp_path / "ours.txt"
    path.write_bytes("0407030034 = mutirão\n".encode() + "0407030026 = corujão\n".encode("cp1252"))
    assert codes(path, "mutirão") + codes(path, "corujão") == ["0407030034", "0407030026"]


def test_a_deployment_can_change_which_procedure_is_the_usual_one(tmp_path):
    path = tmp_path / "ours.txt"
    path.write_text("- 0407030026")
    assert codes(None, "vesícula")[0] == "0407030026"
    assert codes(path, "vesícula")[0] == "0407030034"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"colecistectomia = fel\nfel, pedra\n", "line 2"),
        (b"a = b = c", "line 1"),
        (b"= fel", "line 1"),
        (b"PK\x03\x04\0\0", "not plain text"),
        pytest.param(b"#" * (MAX_FILE_BYTES + 1), "over 1 MB", id="huge"),
        (None, "Check the path"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, content, message):
    path = tmp_path / "ours.txt"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_vocabulary(path)

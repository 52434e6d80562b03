import gzip
import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from engine.errors import InputError
from engine.sources import cells, files, limits
from engine.sources.files import Source
from engine.sources.problems import BadFile
from engine.sources.table import Column, Reading, open_table
from tests.support.files import biff, dbc, write_ods, write_xlsx

COLUMNS = [
    Column("name", ("nome do município",)),
    Column("code", ("código",), cells.procedure_code),
    Column("km", ("distância",), number=cells.amount, required=False),
]
CLEAN = [["São Sepé", "0407030034", 1234.5], ["Conceição", "0701205", None]]
TEXT = "name,code,km\nSão Sepé,0407030034,1234.5\nConceição,0701205,\n"
GRID = [
    ["Relatório"],
    [""],
    ["NOME MUNICÍPIO", "Cód.", "km"],
    ["São Sepé", 407030034, 1234.5],
    ["Conceição", "0701205"],
]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS, **reading):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "table"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [values for _, values in open_table(Source(path), columns, Reading(**reading))]

    return read


SAVED = {
    **{
        name: TEXT.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman")
    },
    "encoded twice": TEXT.encode().decode("cp1252"),
    "two encodings": TEXT.encode().replace("Conceição".encode(), "Conceição".encode("cp1252")),
    "a stray byte": TEXT.encode().replace("é".encode(), b"\xe9"),
    "old Mac lines": TEXT.replace("\n", "\r"),
    "DOS": TEXT.replace("\n", "\r\n") + "\x1a",
    "tabs": TEXT.replace(",", "\t"),
    "a separator hint": "sep=^\n" + TEXT.replace(",", "^"),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped(table=TEXT),
    "Brazilian": "Distâncias, RS;;\n;;\n;Distância;CÓDIGO;Nome do Município;\n;1.234,5;407030034,0;São Sepé\n\n"
    ";;'0701205;Conceição;\n;Total;;\nFonte: DAER, 2024\nDados sujeitos a revisão\n",
    "pasted twice over": TEXT.replace("\nConc", "\nname,code,km\nConc"),
    "guarded codes": 'name,code,km\n São  Sepé ,"=""0407030034""", 1234.50\nConceição,0701205 ,N/A',
    "TabWin": biff(GRID),
    "dbc": dbc(("NAME", "CODE", "KM"), [CLEAN[0], ["Conceição", "0701205", ""]]),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, how):
    assert read(SAVED[how]) == CLEAN


@pytest.mark.parametrize("size", [2, 5, 16])
def test_a_character_or_line_end_split_between_blocks_survives(size):
    from engine.sources.decoding import decode
    from engine.sources.problems import Problems

    content = TEXT.replace("\n", "\r\n").encode()
    pieces = list(decode((content[at : at + size] for at in range(0, len(content), size)), Problems("")))
    assert "".join(pieces).encode() == content
    assert not any(piece.startswith("\n") for piece in pieces)


def test_workbooks_read_as_the_clean_file(read, tmp_path):
    assert read(write_xlsx(tmp_path / "a.xlsx", Capa=[["Leia-me"]], Dados=GRID)) == CLEAN
    assert read(write_ods(tmp_path / "a.ods", GRID)) == CLEAN


def test_two_sheets_that_both_fit_must_be_chosen_between(read, tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", Antes=GRID[:4], Depois=GRID)
    with pytest.raises(BadFile, match="--sheet"):
        read(path)
    assert read(path, sheet="depois") == CLEAN


def test_merged_cells_dates_and_three_decimals_keep_their_meaning(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "mmm/yy"}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["region", "month", "km"])
        sheet.merge_range(1, 0, 2, 0, "Vales")
        for row in (1, 2):
            sheet.write_row(row, 1, [date(2022, row, 1), 1.234])
    columns = [Column("region"), Column("month", parse=cells.month), Column("km", number=cells.amount)]
    assert read(tmp_path / "a.xlsx", columns) == [["Vales", "2022-01", 1.234], ["Vales", "2022-02", 1.234]]


def test_a_merged_code_holds_for_each_row_but_a_merged_figure_is_refused(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "n")
        sheet.write_column("B1", ["procedure", "A", "B"])
        sheet.merge_range("A2:A3", 120)
    assert read(tmp_path / "a.xlsx", [Column("n", parse=cells.cnes)]) == [["0000120"], ["0000120"]]
    with pytest.raises(BadFile, match="row 3, column n: It is merged"):
        read(tmp_path / "a.xlsx", [Column("n", number=cells.whole_number)])


def test_a_stray_cell_in_a_workbooks_far_corner_is_refused_without_harm(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "name")
        sheet.write("XFD1048576", "x")
    with pytest.raises(BadFile, match="stray cells"):
        read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("content", "parser", "values"),
    [
        ("n;x\n1.234;\n7,5;", cells.amount, [1234, 7.5]),
        ("n;x\n1.234;\n7.5;", cells.amount, [1.234, 7.5]),
        ("n;x\n1,234;", cells.amount, [1.234]),
        ("n,x\n1.234,", cells.amount, [1.234]),
        ("n;x\n1.000;\n-;", cells.whole_number, [1000, 0]),
        ("n,x\n1.000,\n2.500,", cells.whole_number, [1000, 2500]),
        ("n,x\n1.000,\n25.0,", cells.whole_number, [1, 25]),
    ],
)
def test_the_file_itself_settles_thousands_against_decimals(read, content, parser, values):
    assert [value for (value,) in read(content, [Column("n", number=parser)])] == values


@pytest.mark.parametrize(("content", "parser"), [("n;x\n1.000;", cells.amount), ("n,x\n1.000,", cells.whole_number)])
def test_a_figure_with_two_meanings_is_never_guessed(read, content, parser):
    with pytest.raises(BadFile, match="--decimal"):
        read(content, [Column("n", number=parser)])
    assert read(content, [Column("n", number=parser)], decimal_mark=",") == [[1000]]


@pytest.mark.parametrize(
    "cell", ["202203", "2022-03", "03/2022", "mar/22", "2022/Mar", "01/03/2022", "31/03/2022", "202203.0", "032022"]
)
def test_a_month_is_read_in_any_spelling(cell):
    assert cells.month(cell) == "2022-03"


@pytest.mark.parametrize("cell", ["202213", "05/03/2022", "2022", "março"])
def test_what_is_not_clearly_a_month_is_refused(cell):
    with pytest.raises(InputError):
        cells.month(cell)


@pytest.mark.parametrize(
    ("content", "row", "message"),
    [
        (TEXT + "Agudo,1,68,5\n", 4, "more cells"),
        (TEXT + 'Agudo,1,"68\nIjuí,2,3\n', 4, "quote"),
        (TEXT + "Agudo\n", 4, "blank"),
        (TEXT + "#REF!,?,1\n", 4, "not a procedure"),
        (TEXT + "* Agudo,?,1\n# conferido, \n* dados preliminares\n", 4, "not a procedure"),
        (TEXT + "Fonte Boa,1,perto\n", 4, "not a number"),
        (TEXT + "Agudo,1,inf\n", 4, "not a number"),
        ("name,km\nAgudo,1\n", 1, "No column is named code"),
        ("name,code,Code\nAgudo,1,2\n", 1, "Two columns"),
        ("\n\n", None, "empty"),
        (biff(GRID)[:-22], None, "cut short"),
        (b"%PDF-1.7", None, "a PDF"),
        (gzip.compress(TEXT.encode())[:-12], None, "cut short"),
        (zipped(a=TEXT, b=TEXT), None, "2 files"),
    ],
)
def test_no_row_is_lost_or_misread_in_silence(read, content, row, message):
    with pytest.raises(BadFile) as raised:
        read(content)
    (problem,) = raised.value.problems
    assert problem.row == row and message in problem.message


def test_a_file_full_of_problems_is_not_read_to_its_end(read):
    with pytest.raises(BadFile) as raised:
        read(TEXT + "Agudo,?,1\n" * 5000)
    assert len(raised.value.problems) == limits.LISTED_PROBLEMS + 1


def test_files_past_a_limit_are_refused_before_they_are_read_through(read, tmp_path):
    filler = b" " * 1000 + b"\n"
    bomb = TEXT.encode() + filler * (limits.EXPANSION_ALLOWANCE // 900)
    for content in (gzip.compress(bomb), zipped(table=bomb)):
        with pytest.raises(BadFile, match="unpacks to over"):
            read(content)
    with pytest.raises(BadFile, match="unpacks to over"):
        read(gzip.compress(TEXT.encode() + b"Agudo,?,1\n" * (limits.EXPANSION_ALLOWANCE // 9)))
    with pytest.raises(BadFile, match="limit of 16,384 columns"):
        read("name,code" + ",x" * limits.COLUMNS)
    with pytest.raises(BadFile, match="line is longer"):
        read(TEXT + "x" * 3 * files.BLOCK_BYTES)
    with (tmp_path / "sparse").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(BadFile, match="limit of 4 GB"):
        read(tmp_path / "sparse")

"""The simulations of Scarpin, Steiner, Dias, Wilhelm and Steiner Neto, and their Guapirama example (2008)."""

import csv
from itertools import groupby
from pathlib import Path

CASES = Path(__file__).parent / "parana"


def test_the_papers_four_cases_give_the_published_lists(cli, database):
    cli("init")
    for kind in ("procedures", "regions", "distances", "offers"):
        assert cli("import", kind, CASES / f"{kind}.csv", "--json").json["problems"] == []
    expected = csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines())
    cases = {case: list(rows) for case, rows in groupby(expected, lambda row: (row["origin"], row["procedure"]))}
    assert len(cases) == 4
    for case, rows in cases.items():
        options = cli("options", *case, "--json").json["options"]
        assert [(each["municipality"], each["tier"]) for each in options] == [
            (row["municipality"], row["tier"]) for row in rows
        ]
        for option, row in zip(options, rows, strict=True):
            assert not row["km"] or option["km"] == float(row["km"])


def test_codes_from_before_2008_are_kept_as_given(load_once):
    load_once("procedures", CASES / "procedures.csv")
    assert set(load_once.network.catalogue.procedures) == {"0701205", "0701216", "33001049", "33005060"}

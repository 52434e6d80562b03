"""The real catalogue, and model-labelled queries with their right answers."""

import csv
import gzip
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from engine.network.catalogue import PROFESSIONAL_CONSULTATION, Catalogue, Procedure

BATCHES = sorted((Path(__file__).parents[1] / "search" / "queries").glob("*.csv"))


def rows(path: Path) -> list[dict[str, str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def sigtap_catalogue(folder: Path) -> Catalogue:
    legacy = defaultdict(list)
    for row in rows(folder / "sigtap_legacy_codes.csv"):
        legacy[row["procedure"]].append(row["legacy_code"])
    current = [
        Procedure(row["procedure"], row["name"], legacy_codes=tuple(legacy[row["procedure"]]))
        for row in rows(folder / "sigtap_procedures.csv.gz")
    ]
    retired = [
        Procedure(row["procedure"], row["name"], retired=True) for row in rows(folder / "sigtap_retired_procedures.csv")
    ]
    specialties = {row["cbo"]: row["name"] for row in rows(folder / "cbo_medical_specialties.csv")}
    allowed = rows(folder / "sigtap_procedure_occupations.csv.gz")
    professionals = {row["cbo"] for row in allowed if row["procedure"] == PROFESSIONAL_CONSULTATION}
    occupations = rows(folder / "sigtap_occupations.csv")
    specialties |= {row["cbo"]: row["name"] for row in occupations if row["cbo"] in professionals}
    return Catalogue(current + retired, specialties)


def missed(find: Callable[[str], list[str]], queries: Iterable[dict[str, str]], within: int = 5) -> list[str]:
    """The queries for which `find` (text to keys, best first) has no right answer among the first few."""
    return [row["query"] for row in queries if not {*row["any_of"].split()} & {*find(row["query"])[:within]}]

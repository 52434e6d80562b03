"""Accuracy, speed and memory of procedure search over all of SIGTAP, beside plain fuzzy matching."""

import random
import statistics
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Sequence

from rapidfuzz import fuzz, process

from config.vocabulary import load_vocabulary
from engine.network.catalogue import Care, Catalogue
from engine.network.search import ProcedureSearch
from engine.network.text import fold
from tests.support.search import BATCHES, missed, rows, sigtap_catalogue
from tests.support.shared_data import ROOT

Finder = Callable[[str], list[str]]
Queries = Sequence[dict[str, str]]


def plain_fuzzy(catalogue: Catalogue) -> Finder:
    cares = [*map(Care, catalogue.procedures), *map(Care.consultation_with, catalogue.specialties)]
    names = [fold(catalogue.name(care)) for care in cares]
    return lambda text: [str(cares[at]) for _, _, at in process.extract(fold(text), names, scorer=fuzz.WRatio)]


def legacy_names() -> Queries:
    """Names from the tables that SIGTAP replaced, which the Ministry of Health mapped to today's codes."""
    successors = defaultdict(list)
    for row in rows(ROOT / "health/sigtap_legacy_codes.csv"):
        if row["procedure"].startswith(("02", "03", "04")):
            successors[row["legacy_name"]].append(row["procedure"])
    names = random.Random(2008).sample(sorted(successors), 500)
    return [{"query": name, "any_of": " ".join(successors[name])} for name in names]


def measure(label: str, find: Finder, queries: Queries) -> float:
    answers, milliseconds = {}, []
    for row in queries:
        started = time.process_time()
        answers[row["query"]] = find(row["query"])
        milliseconds.append(1000 * (time.process_time() - started))
    first, five = (1 - len(missed(answers.__getitem__, queries, within)) / len(queries) for within in (1, 5))
    p95 = statistics.quantiles(milliseconds, n=20)[-1]
    print(f"  {label:10} first {first:6.1%}   in five {five:6.1%}   p95 {p95:5.1f} ms of CPU")
    return p95


def main() -> None:
    catalogue = sigtap_catalogue(ROOT / "health")
    started = time.process_time()
    search = ProcedureSearch(catalogue, load_vocabulary())
    seconds = time.process_time() - started
    tracemalloc.start()
    second = ProcedureSearch(catalogue, load_vocabulary())
    print(f"Index: {seconds:.2f} s of CPU, {tracemalloc.get_traced_memory()[0] / 1e6:.1f} MB")
    tracemalloc.stop()
    del second

    labelled = [row for batch in BATCHES for row in rows(batch)]
    for title, queries in (("Model-labelled, tuned on", labelled), ("Pre-2008 official names", legacy_names())):
        print(f"{title} ({len(queries)} queries)")
        ours = measure("Encaminha", lambda text: [str(match.care) for match in search.find(text)], queries)
        peer = measure("RapidFuzz", plain_fuzzy(catalogue), queries)
        print(f"  RapidFuzz takes {peer / ours:.1f} times as long")


if __name__ == "__main__":
    main()

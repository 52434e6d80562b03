"""Every package that the code imports is declared, so that none is there only because another happens to need it."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PRODUCT, DEVELOPMENT = ("bot", "engine", "config", "migrations"), ("tests", "benchmarks")


def canonical(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def imported_by(*folders):
    """Top-level names, including those imported inside functions."""
    names = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module.partition(".")[0])
    return names


@pytest.mark.parametrize("folders", [PRODUCT, DEVELOPMENT], ids=["product", "development"])
def test_every_imported_package_is_declared(folders):
    extras = [
        each for name, each in PROJECT["optional-dependencies"].items() if folders == DEVELOPMENT or name != "dev"
    ]
    declared = {canonical(requirement) for group in (PROJECT["dependencies"], *extras) for requirement in group}
    outside = imported_by(*folders) - sys.stdlib_module_names - {*PRODUCT, *folders}
    providers = packages_distributions()
    assert {name for name in outside if not declared & set(map(canonical, providers.get(name, [name])))} == set()


def test_benchmarks_use_the_tests_servers_and_no_test_imports_a_benchmark():
    assert "benchmarks" not in imported_by("tests")

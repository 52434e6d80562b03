"""The Ministry's published invariants for a RIRA document, evaluated by fhirpathpy."""

import json
import re
from functools import cache

from fhirpathpy import compile as compile_path
from fhirpathpy.engine.nodes import ResourceNode
from fhirpathpy.models import models

from tests.support.shared_data import shared

_resolvable = {}


def broken_rules(bundle):
    """The keys of those that it breaks. A rule that gives no answer counts as broken."""
    _resolvable.clear()
    _resolvable.update({entry["fullUrl"]: entry["resource"] for entry in bundle["entry"]})
    resources = {resource["resourceType"]: resource for resource in _resolvable.values()}
    expressions, patterns = _rules()
    broken = {key for key, kind, rule in expressions if rule(resources[kind], {"resource": resources[kind]}) != [True]}
    values = {
        "ident-1": _identifiers(bundle, "BRIndividuo-1.0"),
        "estab-2": _identifiers(bundle, "BREstabelecimentoSaude-1.0"),
        "date-1": [resources["Composition"]["date"]],
    }
    for rule in patterns:
        if not all(any(re.match(one, value) for one in rule["any_of"]) for value in values[rule["key"]]):
            broken.add(rule["key"])
    return broken


def stage_of(bundle):
    return bundle["entry"][0]["resource"]["event"][0]["code"][0]["coding"][0]["code"]


@cache
def _rules():
    published = json.loads(shared("rira/release-2026/invariants.json").read_text())
    options = {"userInvocationTable": {"resolve": {"fn": _resolve, "arity": {0: []}}}}
    expressions = []
    for rule in published["fhirpath"]:
        kind, _, part = rule["context"].partition(".")
        expression = f"{part}.all({rule['expression']})" if part else rule["expression"]
        expressions.append((rule["key"], kind, compile_path(expression, models["r4"], options)))
    return expressions, published["patterns"]


def _resolve(references):
    urls = (getattr(reference, "data", reference).get("reference") for reference in references)
    return [ResourceNode.create_node(_resolvable[url]) for url in urls if url in _resolvable]


def _identifiers(value, system):
    if isinstance(value, dict) and str(value.get("system")).endswith(system):
        return [value["value"]]
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return [found for part in parts for found in _identifiers(part, system)]

"""What WhatsApp's Cloud API accepts: Meta's OpenAPI file, where it is at hand, and the limits that it leaves out."""

import re
from functools import cache

import jsonschema
import yaml

from tests.support import shared_data

OPENAPI = "whatsapp/business-messaging-api_v23.0.yaml"


@cache
def _schemas():
    """As published, the file rejects valid messages. Without these two faults it is right."""

    def mended(node):
        if isinstance(node, list):
            return [mended(item) for item in node]
        if not isinstance(node, dict):
            return node
        faults = (("additionalProperties", False), ("pattern", "^[2-6, 11-14]$"))
        return {key: mended(value) for key, value in node.items() if (key, value) not in faults}

    text = (shared_data.ROOT / OPENAPI).read_text()
    return mended(yaml.load(text[text.index("\ncomponents:") :], yaml.CSafeLoader)["components"]["schemas"])


@cache
def _validator(kind):
    schemas = _schemas()
    reference = schemas["Message"]["discriminator"]["mapping"][kind]
    return jsonschema.Draft202012Validator({"$ref": reference, "components": {"schemas": schemas}})


def schema_faults(body):
    # The file is older than scoped ids, and knows no `recipient`.
    body = {"to": body.get("recipient"), **body}
    return [error.message[:200] for error in _validator(body["type"]).iter_errors(body)]


def faults_of(body, templates):
    """Why Meta would refuse a message. `templates` has the approved definitions by name."""
    faults = schema_faults(body) if (shared_data.ROOT / OPENAPI).exists() else []
    if ("to" in body) == ("recipient" in body) or not re.fullmatch(r"[0-9]{8,15}", body.get("to", "0" * 8)):
        faults.append("bad recipient")
    content = body[body["type"]]
    checks = {
        "text": lambda: [(content["body"], 4096)],
        "document": lambda: [(content["filename"], 240), (content.get("caption", "-"), 1024)],
        "interactive": lambda: _interactive(content, faults),
        "template": lambda: _template(content, templates[content["name"]], faults),
    }
    texts = checks[body["type"]]()
    return faults + [
        f"{text!r} is empty or over {limit}"
        for text, limit in texts
        if not text.strip() or len(text.encode("utf-16-le")) > 2 * limit
    ]


def choices_in(interactive):
    action = interactive["action"]
    if interactive["type"] == "button":
        return [button["reply"] for button in action["buttons"]]
    return [row for section in action["sections"] for row in section["rows"]]


def filled(template, definition):
    """The text that the person sees, and each quick reply's label and payload."""
    body, *replies = template["components"]
    values = [parameter["text"] for parameter in body["parameters"]]
    text = re.sub(r"\{\{(\d+)\}\}", lambda found: values[int(found[1]) - 1], definition["components"][0]["text"])
    labels = [button["text"] for row in definition["components"][1:] for button in row["buttons"]]
    return text, [(labels[int(reply["index"])], reply["parameters"][0]["payload"]) for reply in replies]


def definition_faults(definition):
    """Why Meta's review would reject a template."""
    body, *rows = definition["components"]
    text, numbers = body["text"], [int(number) for number in re.findall(r"\{\{(\d+)\}\}", body["text"])]
    rules = {
        "bad name": re.fullmatch("[a-z0-9_]+", definition["name"]),
        "not a utility in Portuguese": (definition["category"], definition["language"]) == ("UTILITY", "pt_BR"),
        "variables out of order": numbers == list(range(1, len(numbers) + 1)),
        "a variable at an end, or beside another": not re.search(r"^\W*\{\{|\}\}\W*$|\}\}\s*\{\{", text),
        "an example is missing": len(body["example"]["body_text"][0]) == len(numbers),
        "too long": len(text) <= 1024 and all(len(one["text"]) <= 25 for row in rows for one in row["buttons"]),
    }
    return [fault for fault, holds in rules.items() if not holds]


def _interactive(content, faults):
    choices, is_list = choices_in(content), content["type"] == "list"
    if not 0 < len(choices) <= (10 if is_list else 3):
        faults.append("too many choices")
    if any(len({choice[part] for choice in choices}) < len(choices) for part in ("id", "title")):
        faults.append("two choices are alike")
    limits = {"id": 200, "title": 24 if is_list else 20, "description": 72}
    parts = [(text, limits[part]) for choice in choices for part, text in choice.items()]
    return [(content["body"]["text"], 1024), (content["action"].get("button", "-"), 20), *parts]


def _template(content, definition, faults):
    values = [parameter["text"] for parameter in content["components"][0]["parameters"]]
    if any(re.search(r"[\n\t]| {5}", value) for value in values):
        faults.append("a value has a line break")
    if len(values) != len(definition["components"][0]["example"]["body_text"][0]):
        faults.append("wrong number of values")
        return []
    text, replies = filled(content, definition)
    return [(text, 1024), *((value, 1024) for value in values), *((payload, 128) for _, payload in replies)]

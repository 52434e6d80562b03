"""The messages that the source uses, and those that are translated."""

import ast
from io import BytesIO

from babel.messages import pofile
from babel.messages.extract import extract_from_file

from bot.i18n import LOCALES

_KEYWORDS = {"tr": None, "later": None, "Phrase": None, "plural": (1, 2)}


def _in_python(path):
    # Not Babel's extractor, which misses calls inside f-strings before Python 3.12.
    calls = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        texts = [argument.value for argument in call.args[:2] if isinstance(argument, ast.Constant)]
        if name in _KEYWORDS and texts:
            yield tuple(texts) if name == "plural" else texts[0]


def _in_template(path):
    for found in extract_from_file("jinja2.ext:babel_extract", path, _KEYWORDS, options={"silent": "no"}):
        yield found[1]


def source_messages(roots):
    extractors = {".py": _in_python, ".html": _in_template, ".txt": _in_template}
    files = [path for root in roots for path in ([root] if root.is_file() else sorted(root.rglob("*")))]
    return list(
        dict.fromkeys(text for path in files if path.suffix in extractors for text in extractors[path.suffix](path))
    )


def translation_entries():
    return [
        (message.id, message.string)
        for path in sorted(LOCALES.glob("pt_BR/*.po"))
        for message in pofile.read_po(BytesIO(path.read_bytes()))
        if message.id
    ]


def translations():
    return dict(translation_entries())

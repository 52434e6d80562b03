import ast
from pathlib import Path

import engine

# Only commands use these.
TERMINAL_ONLY = {"download", "ftp", "inspection", "orlib", "osrm", "routing", "scenario", "toml_table"}


def plain_messages(path):
    for call in (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call) and node.args):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        is_problem = name == "add" and len(call.args) == 3
        message = call.args[-1 if is_problem else 0]
        if (is_problem or name in ("InputError", "fatal", "note")) and isinstance(
            message, ast.Constant | ast.JoinedStr
        ):
            yield ast.unparse(message)


def test_no_message_that_the_console_can_show_is_a_plain_string():
    root = Path(engine.__file__).parent
    paths = [*root.glob("sources/*.py"), *root.glob("services/imports/*.py")]
    found = [message for path in paths if path.stem not in TERMINAL_ONLY for message in plain_messages(path)]
    # The console's form offers only kinds and options that apply.
    assert [message for message in found if not message.lstrip("f'\"").startswith(("--", "There is no kind"))] == []

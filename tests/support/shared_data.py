"""Real public data, which the project may read but not contain."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("ENCAMINHA_TEST_DATA", Path(__file__).parents[3] / "shared" / "data"))


def require(found, what):
    """Skip a test that lacks something outside the project, except in CI, where nothing may be lacking."""
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is missing")
    return found


def shared(relative):
    path = ROOT / relative
    require(path.exists(), f"{path} (set ENCAMINHA_TEST_DATA)")
    return path

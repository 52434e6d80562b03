"""They can't be run here, so these only keep them in step with the project."""

import re
import tomllib
from pathlib import Path

from config.settings import Settings

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "config" / "deploy"


def test_they_name_only_settings_that_exist():
    text = "".join((DEPLOY / name).read_text() for name in ("Dockerfile", "compose.yaml", "encaminha.service"))
    named = {name.lower() for name in re.findall(r"ENCAMINHA_(\w+)", text)}
    assert named and named <= set(Settings.model_fields)


def test_the_image_is_built_from_every_package_of_the_wheel():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    copied = re.findall(r"^COPY (\w+) \1$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)
    assert sorted(copied) == sorted(build["targets"]["wheel"]["packages"])

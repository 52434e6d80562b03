"""Measurements, run as `python -m benchmarks.NAME`."""

# Importing it installs the step that announces each change, without which no write to a case commits.
import bot  # noqa: F401

"""Users' files into the network. `run_import` is the one way in, for the command line and for uploads."""

from engine.services.imports.importer import ImportOptions, ImportReport, Kind
from engine.services.imports.running import run_import

__all__ = ["ImportOptions", "ImportReport", "Kind", "run_import"]

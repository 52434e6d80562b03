"""An office's waiting list, from its own spreadsheet or from SISREG."""

"""The monthly report. `sections` words a scope's figures as an `Outline`, which is set as email, PDF and workbook."""

"""The monthly report. `sections` words a scope's figures as one `Outline`, which is then set as email, PDF and workbook."""

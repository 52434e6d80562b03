"""The monthly report: its figures, the job's runs, the reports that are kept and the emails that carry them.

`figures.Month` reads a month once, and its `figures(scope)` gives each scope's part. `archive` lists and opens
reports, and `emails` queues, resends and lists their emails. Callers check who may see a scope.
"""

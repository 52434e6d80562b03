"""Whole hierarchies of regions, built from the p-median as in Scarpin et al. (2008).

`drawing.divide` takes a `scenario.Scenario` and a `territory.Territory`, and gives a `division.Division`.
`proposal.propose` gives one under the rules that a committee would ask for.
"""

"""Plans: building problems from the database, and storing, loading and adopting the answers.

Flow plans are made in `flow_plans`, asked for with `what_if.WhatIf`, and read as `records.FlowPlan` through
`storage.load_flow_plan`. `adoption` lists, adopts and undoes plans of any kind.
"""

"""From a table of tasks, and the lists beside it, to an instance.

`lists.py` gathers what the other sheets say into a `Plant`. `shop.py` or `project.py` then fills a `Draft`, whose times
`scale.py` reads. `calendars.py` adds its breaks, and `draft.py` turns it into ticks.
"""

"""Files as analysts save them, into a Panel, by a line of stages.

bytes (`Upload`) -> `cells` (`Cells`) -> `tables` (`Table`) -> `series` (`Series`) -> `panel`.
Only `read` runs a stage, and no stage knows a later one. All share the `options`, the `limits`,
the `vocabulary`, and a `log` of what was found and assumed.
"""

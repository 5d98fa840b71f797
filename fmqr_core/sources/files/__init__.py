"""Files as analysts save them, into a Panel, by a line of stages.

bytes (`Upload`) -> `cells` (`Cells`) -> `tables` (`Table`) -> `series` (`Series`) -> `panel`.
Only `read` runs a stage, and no stage knows a later one. All share the `options`, the `limits`,
the `vocabulary`, the `rules` of guessing, and a `log` of what was found and assumed.
"""

from fmqr_core.sources.files.log import ReadLog, Sheet, letters, mention
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.rules import asked, guessed

__all__ = ["Options", "ReadLog", "Sheet", "asked", "guessed", "letters", "mention"]

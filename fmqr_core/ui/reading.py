"""Files that are being read: how that went, what they leave open, and every override."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.drivers import QUOTES
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files import limits
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import CHOICES, FACTS, Options
from fmqr_core.sources.files.rules import Question
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.files.vocabulary import WORDS
from fmqr_core.ui import parts, state
from fmqr_core.ui.browser_store import Origin
from fmqr_core.ui.text import plain

LABELS = {
    "kind": "Kind of values",
    "unit": "Unit of returns",
    "compounding": "Compounding",
    "date_order": "Date order",
    "market": "Market index",
    "sheet": "Sheet or table",
    "date_column": "Date column",
    "firm_column": "Firm column",
    "value_column": "Value column",
    "decimal": "Decimal mark",
    "separator": "Separator",
    "encoding": "Encoding",
}
_WORDS = {name: name.replace("_", " ").capitalize() for name in FACTS} | {
    "prices": "Prices",
    "returns": "Returns",
    "cumulative": "Cumulative returns",
    "fraction": "Fraction (0.01 is 1%)",
    "percent": "Percent (1 is 1%)",
    "simple": "Simple",
    "log": "Log",
    "dmy": "Day first",
    "mdy": "Month first",
    "ymd": "Year first",
    ".": "Point",
    ",": "Comma",
    ";": "Semicolon",
    "|": "Bar",
    "tab": "Tab",
    "space": "Space",
    "none": "No index",
}
_ROLES = {"firm": "A firm", "out": "Left out", **QUOTES}
_MOST_ROLES = 40
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1254", *WORDS["code_pages"])


@dataclass
class Reading:
    """One browser's files and choices. Kept apart from widgets, which a change of page clears.

    `panel` is the last that they gave; `due` says that they have changed since the last attempt.
    `stretches` are the findings to leave out, each as its firm and first date. `origin` is the
    record of all this that outlasts a reload.
    """

    key: str
    files: dict[str, list[Upload]] = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    log: ReadLog = field(default_factory=ReadLog)
    failure: InputError | None = None
    panel: Panel | None = None
    due: bool = False
    stretches: list[list[str]] = field(default_factory=list)
    origin: Origin | None = None

    @classmethod
    def resumed(cls, key: str, origin: Origin | None) -> "Reading":
        """The reading that was recorded as `origin`, before a reload or in another tab."""
        choices = dict(origin.choices) if origin else {}
        stretches = choices.pop("more", [])
        files = {role: list(held) for role, held in origin.files.items()} if origin else {}
        return cls(key, files, Options(**choices), stretches=stretches, origin=origin)

    def choose(self, **changes: Any) -> None:
        self.options, self.due = replace(self.options, **changes), True

    def attempt(
        self, load: Callable[[ReadLog], Panel], use: Callable[[Panel, Origin], Origin | None]
    ) -> None:
        """Load if that is due, and `use` the result. A failure changes no panel.

        A resumed reading loads once too, but only to fill its log.
        """
        if not self.due and (self.panel or self.failure or not self.origin):
            return
        self.log, due = ReadLog(), self.due
        try:
            self.panel, self.failure = load(self.log), None
        except InputError as failure:
            self.failure, self.due = failure.with_traceback(None), False
            return
        if due:
            choices = asdict(self.options) | {"more": self.stretches}
            self.origin, self.due = use(self.panel, Origin(dict(self.files), choices)), False
            st.rerun()


def file_box(reading: Reading, role: str, label: str, meaning: str, afresh: bool = False) -> None:
    """An uploader for `reading.files[role]`. With `afresh`, new files clear the overrides."""
    key = f"{reading.key}-{role}"

    def take() -> None:
        reading.files[role] = [
            Upload(one.name, one.getvalue()) for one in st.session_state[key] or ()
        ]
        units = {} if role == "drivers" else reading.options.driver_units  # they may name old files
        reading.options = Options() if afresh else replace(reading.options, driver_units=units)
        reading.log, reading.failure, reading.due = ReadLog(), None, True

    help = f"{meaning} The limits are {limits.SUMMARY}."
    shown = st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take, help=help)
    if not shown and (held := reading.files.get(role)):
        names = plain(listed((one.name for one in held), 2))
        st.button(
            f"Remove {names}",
            f"{key}-remove",
            on_click=take,
            type="tertiary",
            icon=":material/close:",
        )


def outcome(reading: Reading) -> None:
    """Why the last attempt failed; and where the user can settle it, the answers."""
    failure = reading.failure
    if failure is None:
        return
    kept = " The data in use have not changed." if state.settings().source in state.panels() else ""
    if not isinstance(failure, Question):
        parts.error(f"{failure}{kept}")
        return
    parts.warn([f"{failure}{kept}"])
    with st.container(horizontal=True):
        for at, choice in enumerate(failure.choices[:12]):
            told = {**reading.options.facts_as, failure.subject: choice}
            answer = {failure.option: told if failure.option == "facts_as" else choice}
            label = plain(_WORDS.get(choice, choice))
            st.button(label, f"{reading.key}-answer-{at}", on_click=reading.choose, kwargs=answer)


def how_read(reading: Reading) -> None:
    """How one of the sheets was read, beside its first cells."""
    sheets = reading.log.sheets
    if not sheets:
        return
    at = 0
    if len(sheets) > 1:
        places = [sheet.place for sheet in sheets]
        key = f"{reading.key}-shown-{hash(tuple(places))}"
        at = st.selectbox(
            "File or sheet", range(len(sheets)), format_func=places.__getitem__, key=key
        )
    how, top = st.columns([2, 3])
    with how.container(gap="xsmall"):
        if len(sheets) == 1:
            st.text(sheets[at].place)
        for topic, words in sheets[at].how.items():
            st.markdown(f":gray[{topic.capitalize()}:] {plain(words)}")
    with top:
        preview = sheets[at].preview
        height: Any = 215 if len(preview) > 7 else "content"
        st.dataframe(preview, height=height, row_height=26, alt="The first cells of the file")


def overrides(reading: Reading, names: Sequence[str], series: Sequence[str] = ()) -> None:
    """A row of boxes for these options. `series` are those that could be the market index."""
    sheets = reading.log.sheets
    offered = CHOICES | {
        "market": ("none", *series),
        "sheet": tuple(name for sheet in sheets for name in sheet.parts),
        "encoding": _ENCODINGS,
    }
    for place, name in zip(st.columns(len(names)), names, strict=True):
        with place:
            _box(
                LABELS[name],
                offered.get(name, reading.log.headings),
                getattr(reading.options, name),
                f"{reading.key}-{name}",
                lambda value, name=name: reading.choose(**{name: value}),
                typed=name not in CHOICES,
            )


def roles(reading: Reading, panel: Panel | None, of_files: bool = False) -> None:
    """A box for each driver's unit. Series `of_files` may also be set to be firms, or left out."""
    options, drivers = reading.options, panel.driver_levels if panel else {}
    further = {name: one for name, one in drivers.items() if name not in reading.log.judged}
    judged = dict.fromkeys([*options.keep, *options.exclude], "as set") | reading.log.judged
    offered = dict.fromkeys(further, "") | (judged if of_files else {})
    firms = panel.returns.columns if panel else ()

    def assign(name: str, role: str) -> None:
        keep, exclude = ([n for n in held if n != name] for held in (options.keep, options.exclude))
        units = {other: unit for other, unit in options.driver_units.items() if other != name}
        reading.choose(
            keep=keep + [name] * (role == "firm"),
            exclude=exclude + [name] * (role == "out"),
            driver_units=units | ({name: role} if role in QUOTES else {}),
        )

    with st.container(horizontal=True):
        for name, why in list(offered.items())[:_MOST_ROLES]:
            key = f"{reading.key}-role-{name}"
            role = drivers[name].quote if name in drivers else "firm" if name in firms else "out"
            st.session_state[key] = role
            st.selectbox(
                plain(name),
                [*(("firm", "out") if why else ()), *QUOTES],
                format_func=_ROLES.__getitem__,
                key=key,
                help=plain(f"{why[:1].upper()}{why[1:]}.") if why else None,
                on_change=lambda name=name, key=key: assign(name, st.session_state[key]),
                width=240,
            )


def fact_overrides(reading: Reading) -> None:
    """For each fact, a box for the column, sheet or file that holds it."""
    sheets, told = reading.log.sheets, reading.options.facts_as
    offered = [*reading.log.headings, *(sheet.name or sheet.file for sheet in sheets)]

    def assign(heading: str | None, fact: str) -> None:
        others = {text: other for text, other in told.items() if other != fact}
        reading.choose(facts_as=others | ({heading: fact} if heading else {}))

    for place, fact in zip([*st.columns(5), *st.columns(5)], FACTS, strict=True):
        with place:
            current = next((text for text, other in told.items() if other == fact), None)
            key = f"{reading.key}-fact-{fact}"
            _box(
                _WORDS[fact],
                offered,
                current,
                key,
                lambda text, fact=fact: assign(text, fact),
                True,
            )


def _box(
    label: str,
    offered: Sequence[str],
    current: str | None,
    key: str,
    apply: Callable[..., None],
    typed: bool,
) -> None:
    """A choice that is left to the reader while it is empty. If `typed`, any text will do."""
    st.session_state[key] = current
    st.selectbox(
        label,
        list(dict.fromkeys([*offered, *([current] if current else [])])),
        None,
        lambda choice: choice if typed and choice != "none" else _WORDS[choice],
        key,
        on_change=lambda: apply(st.session_state[key]),
        placeholder="Automatic",
        accept_new_options=typed,
    )


def series_of(panel: Panel | None) -> list[str]:
    """The names of a panel's market index and firms."""
    if panel is None:
        return []
    return [*([] if panel.market is None else [str(panel.market.name)]), *panel.returns.columns]

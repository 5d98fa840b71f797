"""The settings, as widgets. `state` holds the truth, and each widget mirrors one field of it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fmqr_core.factors.models import MODELS
from fmqr_core.factors.parameters import PARAMETERS
from fmqr_core.factors.selection import filter_options
from fmqr_core.factors.settings import EUROPEAN_RATIO, OWN_DATA, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.sources.datasets.catalogue import DATASETS
from fmqr_core.ui import state
from fmqr_core.ui.menu import Entry


def source_choice() -> None:
    """The data set."""
    titles = {name: dataset.title for name, dataset in DATASETS.items()}
    titles[OWN_DATA] = "Your own data"
    mirror = state.mirror("source", state.settings().source, state.choose_source)
    st.selectbox("Data", titles, format_func=titles.__getitem__, **mirror)


def choices(panel: Panel | None, page: Entry) -> None:
    """The other settings that the open page uses."""
    if page.settings == "model":
        _model()
    if page.settings in ("model", "tau"):
        meaning = "1% asks for the loss that is exceeded on one day in a hundred."
        _number("Tail probability (%)", "tau", (0.01, 50.0, 0.5), meaning, scale=100)
    if panel is not None:
        _filters(panel)
    if page.settings == "model":
        with st.expander("Expert settings", icon=":material/tune:"):
            _intercept()
            chance = "λ\\* rests on the 1 − η quantile of pure chance."
            _number("η", "eta", (0.001, 0.999, 0.01), chance)
            _number("Constant", "constant", (0.1, 100.0, 0.1), "λ\\* is that quantile times this.")
            _number("Seed", "seed", (0, 2**32 - 1, 1), "Of the random draws behind λ\\*.")
    with st.expander("Pictures", icon=":material/photo_camera:"):
        st.radio("A chart's camera saves", ("PNG", "SVG"), key="image_format", horizontal=True)


def _model() -> None:
    settings = state.settings()
    st.selectbox(
        "Model",
        MODELS,
        format_func=lambda name: MODELS[name].title,
        help="\n\n".join(f"**{model.title}.** {model.summary}" for model in MODELS.values()),
        **state.mirror(
            "model", settings.model, lambda name: state.change(model=name, multiple=None)
        ),
    )


def _intercept() -> None:
    settings = state.settings()
    st.toggle(
        "Intercept",
        disabled=settings.spec.intercept is not None,
        help="Gives each firm a level of its own, so that breaches match their target. The paper "
        "and its algorithm have none, and the other models always have one.",
        **state.mirror("intercept", settings.has_intercept),
    )


def _filters(panel: Panel) -> None:
    settings, options = state.settings(), filter_options(panel)
    cleared = {field: value for field, value in state.NO_FILTERS.items() if field != "end"}
    active = any(getattr(settings, field) for field in cleared)
    opened = st.session_state.setdefault("filters_opened", active)
    with st.expander("Dates and firms", opened, icon=":material/filter_list:"):
        date_choice("From", "start", panel, 0)
        for field, label, empty, named in (
            ("sectors", "Sectors", "All sectors", str),
            ("countries", "Countries", "All countries", str),
            ("exclude", "Leave out", "No firm", panel.label),
        ):
            chosen = list(getattr(settings, field))
            if offered := list(dict.fromkeys([*options[field], *chosen])):
                mirror = state.mirror(field, chosen, _as_tuple(field))
                st.multiselect(label, offered, None, named, placeholder=empty, **mirror)
    if active:
        st.button(
            "Show all dates and firms",
            on_click=lambda: state.change(**cleared),
            type="tertiary",
            icon=":material/filter_list_off:",
        )


def crisis_choice() -> None:
    """What LRMES and SRISK suppose, in a row of the page."""
    crash, ratio = (PARAMETERS[field].meaning for field in ("crash", "capital_ratio"))
    _number("Market crash (%)", "crash", (1.0, 99.0, 5.0), crash, 100, 150)
    _number("Capital ratio (%)", "capital_ratio", (1.0, 99.0, 0.5), ratio, 100, 150)
    european = state.settings().capital_ratio == EUROPEAN_RATIO
    st.toggle(
        "European accounts",
        help="V-Lab's 5.5%, since IFRS nets fewer derivatives. It applies to every firm shown.",
        **state.mirror(
            "european",
            european,
            lambda on: state.change(capital_ratio=EUROPEAN_RATIO if on else Settings.capital_ratio),
        ),
    )


def _number(
    label: str,
    field: str,
    steps: tuple[float, float, float],
    meaning: str,
    scale: int = 1,
    width: Any = "stretch",
) -> None:
    """An input of `field` times `scale`, with its least, most and step. Emptied, it resets."""
    (low, high, step), default = steps, getattr(Settings(), field)
    shown = round(scale * getattr(state.settings(), field), 10)

    def apply(value: float | None) -> None:
        state.change(
            **{field: default if value is None else type(default)(round(value / scale, 12))}
        )

    st.number_input(
        label,
        min(low, shown),
        max(high, shown),
        None,
        step,
        "%d" if isinstance(step, int) else "%g",
        help=meaning,
        width=width,
        **state.mirror(field, shown, apply),
    )


def date_choice(
    label: str, field: str, panel: Panel, row: int, inline: bool = False, meaning: str | None = None
) -> None:
    """An input of a date, by default that of the panel's `row`. `inline` labels it at its left."""
    default, *span = (when.date() for when in panel.returns.index[[row, 0, -1]])
    if inline:
        st.markdown(f"**{label}**", width="content", help=meaning)
    chosen = getattr(state.settings(), field) or default
    st.date_input(
        label,
        min_value=min(span[0], chosen),
        max_value=max(span[1], chosen),
        format="YYYY-MM-DD",
        label_visibility="collapsed" if inline else "visible",
        width=130 if inline else "stretch",
        **state.mirror(
            field, chosen, lambda day: state.change(**{field: None if day == default else day})
        ),
    )


def _as_tuple(field: str) -> Callable[[list[str]], None]:
    return lambda names: state.change(**{field: tuple(names)})

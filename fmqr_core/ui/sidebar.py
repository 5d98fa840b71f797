"""The settings, as widgets. `state` holds the truth, and each widget mirrors one field of it."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from fmqr_core.factors.models import MODELS
from fmqr_core.factors.selection import filter_options
from fmqr_core.factors.settings import MULTIPLES, OWN_DATA, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.sources.datasets.catalogue import DATASETS
from fmqr_core.ui import state
from fmqr_core.views import formats


def source_choice() -> None:
    """The data set."""
    titles = {name: dataset.title for name, dataset in DATASETS.items()}
    titles[OWN_DATA] = "Your own data"
    mirror = _mirror("source", state.settings().source, state.choose_source)
    st.selectbox("Data", titles, format_func=titles.__getitem__, **mirror)


def model_choices() -> None:
    """lambda, the tail probability, the model and its intercept."""
    settings = state.settings()
    st.select_slider(
        "Penalty λ (lower: more factors)",
        sorted({*MULTIPLES, settings.lam_multiple}),
        format_func=formats.multiple,
        help="To the left, more factors and a closer fit; to the right, fewer. λ\\* is the paper's "
        "choice: strong enough to keep out factors that arise by chance.",
        **_mirror("multiple", settings.lam_multiple),
    )
    st.selectbox(
        "Model",
        MODELS,
        format_func=lambda name: MODELS[name].title,
        help="\n\n".join(f"**{model.title}.** {model.summary}" for model in MODELS.values()),
        **_mirror("model", settings.model, lambda name: state.change(model=name, multiple=None)),
    )
    _number(
        "Tail probability τ (%)",
        "tau",
        (0.01, 50.0, 0.5),
        "1% asks for the loss that is exceeded on one day in a hundred. The upper tail is fitted "
        "with it.",
        scale=100,
    )
    st.toggle(
        "Intercept",
        disabled=settings.spec.intercept is not None,
        help="Gives each firm a level of its own, so that breaches match their target. The paper "
        "and its algorithm have none, and the forecast model always has one.",
        **_mirror("intercept", settings.has_intercept),
    )


def filter_choices(panel: Panel) -> None:
    """The dates and the firms."""
    settings, options = state.settings(), filter_options(panel)
    active = any(getattr(settings, field) for field in state.NO_FILTERS)
    first, last = (when.date() for when in panel.returns.index[[0, -1]])
    opened = st.session_state.setdefault("filters_opened", active)
    with st.expander("Dates and firms", opened, icon=":material/filter_list:"):
        _date("From", "start", first, (first, last))
        _date("To", "end", last, (first, last))
        for field, label, empty in (
            ("sectors", "Sectors", "All sectors"),
            ("countries", "Countries", "All countries"),
            ("exclude", "Leave out", "No firm"),
        ):
            if options[field]:
                mirror = _mirror(field, list(getattr(settings, field)), _as_tuple(field))
                st.multiselect(label, options[field], placeholder=empty, **mirror)
    if active:
        st.button(
            "Show all dates and firms",
            on_click=lambda: state.change(**state.NO_FILTERS),
            type="tertiary",
            icon=":material/filter_list_off:",
        )


def expert_choices() -> None:
    """How lambda* is simulated, and how charts are saved."""
    with st.expander("Expert settings", icon=":material/tune:"):
        _number(
            "η", "eta", (0.001, 0.999, 0.01), "λ\\* rests on the 1 − η quantile of pure chance."
        )
        _number("Constant", "constant", (0.1, 100.0, 0.1), "λ\\* is that quantile times this.")
        _number("Seed", "seed", (0, 2**32 - 1, 1), "Of the random draws behind λ\\*.")
        st.radio("A chart's camera saves", ("PNG", "SVG"), key="image_format", horizontal=True)


def _number(
    label: str, field: str, steps: tuple[float, float, float], meaning: str, scale: int = 1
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
        **_mirror(field, shown, apply),
    )


def _date(label: str, field: str, default: date, span: tuple[date, date]) -> None:
    chosen = getattr(state.settings(), field) or default
    st.date_input(
        label,
        min_value=min(span[0], chosen),
        max_value=max(span[1], chosen),
        format="YYYY-MM-DD",
        **_mirror(
            field, chosen, lambda day: state.change(**{field: None if day == default else day})
        ),
    )


def _as_tuple(field: str) -> Callable[[list[str]], None]:
    return lambda names: state.change(**{field: tuple(names)})


def _mirror(
    field: str, value: object, apply: Callable[[Any], None] | None = None
) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and `apply` its changes or set `field`."""
    key = f"setting-{field}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    apply = apply or (lambda new: state.change(**{field: new}))
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}

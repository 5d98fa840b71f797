"""Giving one's holdings: a file, and a table of every line to pick from, type into and correct."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Holdings, Kind, UncoveredError
from fmqr_core.panel.panel import Panel
from fmqr_core.risk.portfolio import currency_of, weights_for
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.holdings import read_holdings, typed
from fmqr_core.ui import parts, state

_KINDS: dict[Kind, str] = {"amounts": "Money", "shares": "Percent of the whole"}
_CURRENCIES = ("USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD")
_PICKED = 100_000.0  # the size of a firm that is picked, until the user gives its own


def holdings_form(panel: Panel) -> bool:
    """The form, and whatever keeps its holdings from being used. True if figures can follow."""
    shown = st.session_state.get(_draft()) or state.holdings()
    trouble = _trouble(panel, shown) if shown else None
    if isinstance(trouble, UncoveredError) and shown:
        parts.warn([trouble.message.cause])
        with st.container(horizontal=True, vertical_alignment="center"):
            agreed = replace(shown, skip_unknown=True)
            st.button(
                "Go on with what is covered", type="primary", on_click=_keep, args=(panel, agreed)
            )
            parts.note("Or correct what a line was taken for, below.")
    elif trouble:
        parts.error(trouble)
    if refusal := st.session_state.pop("holdings_refused", None):
        parts.error(refusal)
    with st.expander("Pick, correct or upload your holdings", expanded=bool(trouble or not shown)):
        left, right = st.columns([5, 2])
        with left:
            _editor(panel, shown or Holdings({}, currency=currency_of(panel)))
        with right:
            st.file_uploader(
                "A file of holdings",
                key="holdings_file",
                on_change=_read_file,
                args=(panel,),
                max_upload_size=10,
                help="CSV or Excel, as a broker, a fund or a 13F filing gives it, or a plain list.",
            )
            parts.note(" ".join(shown.notes) if shown else "")
            if _draft() in st.session_state and state.holdings():
                st.button(
                    "Back to the earlier holdings", on_click=st.session_state.pop, args=(_draft(),)
                )
            elif shown:
                st.button("Clear the holdings", on_click=_keep, args=(panel, None))
    return trouble is None


def _draft() -> str:
    """The key of holdings that cannot be used yet. Those in use stay until they can."""
    return f"holdings_draft-{state.settings().source}"


def _trouble(panel: Panel, holdings: Holdings) -> InputError | None:
    try:
        weights_for(panel, "own", holdings)
    except InputError as failure:
        return failure
    return None


def _keep(panel: Panel, holdings: Holdings | None) -> None:
    st.session_state[_draft()] = holdings
    if holdings is None or not _trouble(panel, holdings):
        del st.session_state[_draft()]
        state.set_holdings(holdings)
        state.change(portfolio="own")


def _whole(panel: Panel) -> Panel:
    """With every firm, so that a line outlasts a filter, but at the prices of the chosen date."""
    whole = state.panels()[state.settings().source]
    return replace(whole, facts=replace(whole.facts, prices=panel.facts.prices))


def _read_file(panel: Panel) -> None:
    if file := st.session_state["holdings_file"]:
        try:
            read = read_holdings(Upload(file.name, file.getvalue()), _whole(panel), True)
            _keep(panel, replace(read, skip_unknown=False))
        except InputError as failure:
            st.session_state["holdings_refused"] = str(failure)


def _editor(panel: Panel, held: Holdings) -> None:
    whole = state.panels()[state.settings().source]
    before, column = typed.as_table(held, whole), st.column_config
    # A new key drops the edits that have been applied, or that another tab has overtaken.
    with st.form(f"holdings-{hash(repr(held))}", border=False, clear_on_submit=False):
        picks = st.multiselect(
            "Add firms",
            sorted(map(panel.label, panel.trading), key=str.casefold),
            placeholder="Add firms from the list",
            label_visibility="collapsed",
            key=f"holdings_picks-{hash(repr(held))}",
        )
        table = st.data_editor(
            before,
            num_rows="dynamic",
            hide_index=True,
            height=250,
            disabled=["Why"],
            column_config={
                "Size": column.NumberColumn(format="localized"),
                "Taken for": column.SelectboxColumn(options=list(typed.choices(whole))),
            },
            placeholder="–",
            alt="Every line of your holdings",
        )
        parts.note(
            "Type or paste names and sizes. A name's beginning will do where one firm fits. A "
            "short position is negative, and Cash carries no risk."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            kind = st.selectbox(
                "Sizes are", _KINDS, [*_KINDS].index(held.kind), _KINDS.__getitem__, width=190
            )
            currencies = list(dict.fromkeys((held.currency, *_CURRENCIES)))
            currency = st.selectbox("Currency", currencies, accept_new_options=True, width=110)
            value = st.number_input(
                "Value of the whole",
                value=held.value,
                min_value=0.0,
                format="%.0f",
                placeholder="Optional",
                help="With percents, it turns the figures into money.",
                width=160,
            )
            if not st.form_submit_button("Apply", type="primary"):
                return
    size = _PICKED if kind == "amounts" else max(100 - table["Size"].sum(), 1) / max(len(picks), 1)
    added = pd.DataFrame({"Taken for": picks, "Size": size}, [f"+{pick}" for pick in picks])
    like = replace(held, kind=kind, value=value if kind == "shares" else None, currency=currency)
    try:
        _keep(panel, typed.from_table(pd.concat([table, added]), before, like, whole))
    except InputError as failure:
        parts.error(failure)
    else:
        st.rerun()

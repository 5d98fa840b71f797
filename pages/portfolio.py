"""What could my portfolio lose, which holdings are behind that, and have such figures held?"""

import streamlit as st

from fmqr_core.backtest.portfolio import backtest_portfolio, portfolio_risk
from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Holdings, Kind
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.risk.portfolio import CASH, TITLES, Portfolio, weights_for
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.holdings import as_typed, read_holdings, typed_holdings
from fmqr_core.ui import address, choices, parts, portfolio, results, state
from fmqr_core.ui.asking import call

LEVELS = {"95%": 0.05, "97.5%": 0.025, "99%": 0.01}
KINDS: dict[Kind, str] = {"amounts": "Amounts of money", "shares": "Percent of the whole"}


def portfolio_choice() -> str:
    """Equal weights, market values or the user's own, kept in the link."""
    choice = state.settings().portfolio or ("own" if state.holdings() else "equal")
    st.session_state["portfolio_choice"] = choice
    st.segmented_control(
        "Portfolio",
        list(TITLES),
        required=True,
        format_func=TITLES.__getitem__,
        key="portfolio_choice",
        on_change=lambda: state.change(portfolio=st.session_state["portfolio_choice"]),
        label_visibility="collapsed",
    )
    return choice


def level_choice() -> float:
    """The chance of a loss beyond the value at risk."""
    address.page_value("confidence", list(LEVELS))
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        st.text("Confidence")
        chosen = st.selectbox(
            "Confidence",
            list(LEVELS),
            index=2,
            key="confidence",
            bind="query-params",
            label_visibility="collapsed",
            width=105,
        )
    return LEVELS[chosen]


def keep(panel: Panel, holdings: Holdings, notes: list[str]) -> None:
    """Make these the user's holdings, unless they cannot be held."""
    weights_for(panel, "own", holdings)
    state.set_holdings(holdings)
    state.change(portfolio="own")
    st.session_state["holdings_read"] = holdings, notes


def read_file(panel: Panel) -> None:
    """A file that cannot be read leaves the holdings as they were."""
    if file := st.session_state["holdings_file"]:
        try:
            keep(panel, *read_holdings(Upload(file.name, file.getvalue()), panel))
        except InputError as failure:
            st.session_state["holdings_refused"] = str(failure)


def editor(panel: Panel, held: Holdings | None) -> None:
    """The holdings as a table to type or paste into."""
    example = panel.returns.columns[0]
    # A new key drops the edits that have been applied, or that another tab has overtaken.
    with st.form(f"holdings-{hash(repr(held))}", border=False):
        typed = st.data_editor(
            as_typed(held),
            num_rows="dynamic",
            hide_index=True,
            height=250,
            column_config={"Size": st.column_config.NumberColumn(format="localized")},
            alt="Your holdings",
        )
        parts.note(
            f"A name or ticker, such as {example}, or {CASH}. A short position is negative. Rows "
            "can be pasted from a spreadsheet."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            kinds = list(KINDS)
            place = kinds.index(held.kind) if held else 0
            kind = st.selectbox("Sizes are", kinds, place, KINDS.__getitem__, width=200)
            value = st.number_input(
                "Value of the whole",
                value=held.value if held else None,
                min_value=0.0,
                format="%.0f",
                placeholder="Optional",
                help="With percents, it turns the figures into money.",
                width=170,
            )
            applied = st.form_submit_button("Apply", type="primary")
    if applied:
        try:
            keep(
                panel, *typed_holdings(zip(typed["Firm"], typed["Size"], strict=True), kind, value)
            )
        except InputError as failure:
            parts.error(failure)
        else:
            st.rerun()


def holdings_form(panel: Panel) -> None:
    """Type the holdings, or upload them."""
    held = state.holdings()
    with st.expander("Type or upload your holdings", expanded=held is None):
        left, right = st.columns([3, 2])
        with left:
            editor(panel, held)
        with right:
            st.file_uploader(
                "A file of holdings",
                key="holdings_file",
                on_change=read_file,
                args=(panel,),
                max_upload_size=10,
                help="CSV or Excel, with a column of firms and one of amounts or weights.",
            )
            if held:
                st.button("Clear the holdings", on_click=state.set_holdings, args=(None,))
    if refusal := st.session_state.pop("holdings_refused", None):
        parts.error(refusal)
    source, notes = st.session_state.get("holdings_read", (None, []))
    parts.note(" ".join(notes) if source == held else "")


def risk(panel: Panel, held: Portfolio, tau: float) -> None:
    """The figures, and each holding's part in them."""
    outlook = portfolio.outlook(panel)
    parts.show(portfolio_section(panel, outlook, portfolio_risk(outlook, held, tau)))


def record(panel: Panel, held: Portfolio, tau: float) -> None:
    """The portfolio's own back-test."""
    parts.show(record_section(panel, call(backtest_portfolio, panel, held, tau)))


panel = results.panel()
with st.container(horizontal=True, vertical_alignment="center"):
    choice, tau = portfolio_choice(), level_choice()
if choice == "own":
    holdings_form(panel)

*own_tabs, firms_tab = choices.views("Risk", "Back-test", "Every firm")
for tab, show in zip(own_tabs, (risk, record), strict=True):
    if tab.open:
        with tab:
            try:
                show(panel, portfolio.current(), tau)
            except InputError as failure:
                parts.explain(str(failure))
if firms_tab.open:
    with firms_tab:
        parts.show(firms_section(panel, portfolio.outlook(panel), tau))

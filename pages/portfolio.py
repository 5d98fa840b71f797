"""What could my portfolio lose, what would it take, what would help, and have such figures held?"""

from dataclasses import replace

import streamlit as st

from fmqr_core.backtest.portfolio import backtest_portfolio, portfolio_risk
from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.forecast import question, what_if
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.questions.request import Request
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import NOMINAL, TITLES, Portfolio
from fmqr_core.ui import address, choices, parts, results, state
from fmqr_core.ui.asking import ask, call
from fmqr_core.ui.holdings import holdings_form
from fmqr_core.ui.text import plain
from fmqr_core.units import ordinary_loss

LEVELS = {"95%": 0.05, "97.5%": 0.025, "99%": 0.01}


def portfolio_choice() -> str:
    """Equal weights, market values or the user's own, kept in the link."""
    choice = state.settings().portfolio or ("own" if state.holdings() else "equal")
    st.segmented_control(
        "Portfolio",
        list(TITLES),
        required=True,
        format_func=TITLES.__getitem__,
        **state.mirror("portfolio", choice),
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


def risk(panel: Panel, held: Portfolio, tau: float) -> None:
    """The figures, and each holding's part in them."""
    outlook = call(Outlook.of, panel)
    parts.show(portfolio_section(panel, outlook, portfolio_risk(outlook, held, tau)))


def reverse(panel: Panel, held: Portfolio, tau: float) -> None:
    """The typical day behind a loss that the user names."""
    control, lost = st.container(), state.settings().loss
    try:
        day = ask(question.reverse_day)
        lost = ordinary_loss(day.loss)
    finally:  # a loss that cannot be reached must still be open to change
        st.session_state["loss_choice"] = min(max(round(float(lost or 1), 2), 0.01), 99.0)
        control.number_input(
            f"A loss in one {panel.period}, in percent of the portfolio",
            0.01,
            99.0,
            step=1.0,
            format="%g",
            key="loss_choice",
            on_change=lambda: state.change(loss=st.session_state["loss_choice"]),
            width=320,
        )
    parts.show(what_if.reverse_section(panel, day))


def add_trade(firm: object, share: float) -> None:
    """Keep it in the link, as a percent of the value, which gives no amount away."""
    state.change(trades=(*state.settings().trades, f"{firm}={100 * share:.10g}%"))


def trades(panel: Panel, held: Portfolio, tau: float) -> None:
    """The best sales and hedges, and the risk before and after any trades."""
    found, value = ask(question.best, tau), held.value or NOMINAL
    parts.show(what_if.best_section(panel, held, found, tau))
    with st.container(border=True):
        st.markdown("**Try a trade**")
        with st.container(horizontal=True):
            for firm, share in what_if.shortlist(found)["trade"].items():
                words = what_if.trade_words(panel, held, firm, share)
                st.button(
                    plain(words[0].upper() + words[1:]), on_click=add_trade, args=(firm, share)
                )
        with (
            st.form("trade", border=False),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            side = st.selectbox("Side", ["Sell", "Buy"], width=100)
            firms = sorted(
                panel.trading, key=lambda one: (one not in held.weights, panel.label(one))
            )
            firm = st.selectbox("Firm", firms, format_func=panel.label, width=260)
            label, usual = f"Amount ({held.unit or 'money'})", float(f"{value / 20:.1g}")
            amount = st.number_input(
                plain(label), 0.0, value=usual, step=usual, format="%.0f", width=180
            )
            if st.form_submit_button("Add the trade", type="primary") and amount:
                add_trade(firm, amount / value * (1 if side == "Buy" else -1))
                st.rerun()
        if state.settings().trades:
            st.button("Clear the trades", on_click=state.change, kwargs={"trades": ()})
            section = what_if.trades_section(panel, held, *ask(question.tried, tau))
            parts.show(replace(section, cautions=(), tables=()))


def record(panel: Panel, held: Portfolio, tau: float) -> None:
    """The portfolio's own back-test."""
    parts.show(record_section(panel, call(backtest_portfolio, panel, held, tau)))


VIEWS = {"Risk": risk, "Reverse stress": reverse, "Trades": trades, "Back-test": record}

panel = results.panel()
with st.container(horizontal=True, vertical_alignment="center"):
    choice, tau = portfolio_choice(), level_choice()
ready = choice != "own" or holdings_form(panel)

*own_tabs, firms_tab = choices.views(*VIEWS, "Every firm")
for tab, show in zip(own_tabs, VIEWS.values(), strict=True):
    if tab.open and ready:
        with tab:
            try:
                show(panel, ask(Request.portfolio), tau)
            except InputError as failure:
                parts.explain(str(failure))
if firms_tab.open:
    with firms_tab:
        parts.show(firms_section(panel, call(Outlook.of, panel), tau))

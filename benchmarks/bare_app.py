"""The yardstick for the slider: the Lambda page's four charts, ready-made, and nothing else."""

import os
import pickle
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from fmqr_core.factors.settings import MULTIPLES


@st.cache_resource
def ready_made() -> dict[float, list[go.Figure]]:
    specs = pickle.loads(Path(os.environ["FMQR_BARE_CHARTS"]).read_bytes())
    return {at: [go.Figure(spec, _validate=False) for spec in four] for at, four in specs.items()}


st.set_page_config(layout="wide")
st.title("Lambda")
multiple = st.sidebar.select_slider("λ", MULTIPLES, 1.0)
for column, figure in zip([*st.columns(2), *st.columns(2)], ready_made()[multiple], strict=True):
    column.plotly_chart(figure)

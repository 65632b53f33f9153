"""DataFrames in, Plotly figures and the HTML report out."""

from dashboards.answers import answer
from dashboards.charts import CHARTS, card_figure, titled_figure
from dashboards.files import write_csv, write_text
from dashboards.page import render_report
from dashboards.tables import Tables
from dashboards.verdict import Verdict

__all__ = [
    "CHARTS",
    "Tables",
    "Verdict",
    "answer",
    "card_figure",
    "render_report",
    "titled_figure",
    "write_csv",
    "write_text",
]

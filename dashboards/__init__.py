"""DataFrames in, Plotly figures and the HTML report out."""

from dashboards.files import write_csv

__all__ = ["write_csv"]

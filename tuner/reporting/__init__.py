"""A study's results for people: the report, CSV files, DataFrames, and notes and figures for optuna-dashboard."""

from tuner.reporting.annotations import annotate_stage, annotate_studies
from tuner.reporting.study import Study, open_study, write_report

__all__ = ["Study", "annotate_stage", "annotate_studies", "open_study", "write_report"]

"""A comparison as files to hand on: a page to print, and a workbook."""

from dashboard.report.page import report_html
from dashboard.report.workbook import report_workbook

__all__ = ["report_html", "report_workbook"]

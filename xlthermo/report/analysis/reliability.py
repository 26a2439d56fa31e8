from xlthermo.report.analysis.constructions import line_charts as charts
from xlthermo.report.analysis.constructions import lines_table as table

__all__ = ["charts", "table"]

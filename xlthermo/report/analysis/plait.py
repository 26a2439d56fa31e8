from xlthermo.report.analysis.constructions import plait_table as table

__all__ = ["table"]

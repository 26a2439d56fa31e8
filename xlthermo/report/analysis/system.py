"""What a system's tie lines say without a model: in a few sentences, and as a sheet."""

from collections.abc import Sequence

from xlthermo.analysis import SystemAnalysis
from xlthermo.domain import Fit
from xlthermo.report import findings, wording
from xlthermo.report.analysis import constructions, distribution
from xlthermo.report.document import Beside, Charts, Facts, Headline, Parts, Sheet, section
from xlthermo.report.liquid.curves import drawn_models


def headlines(analysis: SystemAnalysis, fits: Sequence[Fit]) -> list[Headline]:
    tests = constructions.verdicts(analysis, findings.outliers(analysis.system, fits)).values()
    selectivity = distribution.verdict(analysis).value if len(analysis.system.components) > 2 else ""
    said = [Headline(str(cell.value), "data", cell.tone) for cell in tests if cell.tone != "muted"]
    return [Headline(str(selectivity)), *said] if selectivity else said


def analysis_sheets(analysis: SystemAnalysis, fits: Sequence[Fit]) -> list[Sheet]:
    """It speaks on the Summary only for a system that has no fits, and so no other sheet."""
    system, outliers = analysis.system, findings.outliers(analysis.system, fits)
    verdicts = constructions.verdicts(analysis, outliers)
    if len(system.components) > 2:
        verdicts["Selectivity"] = distribution.verdict(analysis)
    if len(system.components) == 3:
        verdicts["Plait point"] = constructions.plait_verdict(analysis)
    selectivity = Charts(distribution.charts(analysis, drawn_models(fits)))
    tests = Charts(constructions.line_charts(analysis, outliers), across=3)
    points = constructions.plait_table(analysis, wording.labelled(fits))
    binodal = Beside([points, constructions.cloud_table(analysis)], constructions.plait_charts(analysis), 6)
    blocks: Parts = [
        Facts(list(verdicts.items()), span=2),
        section("Tie lines", distribution.table(analysis), selectivity),
        section("Reliability of the tie lines", constructions.lines_table(analysis), tests),
        section("Plait point and binodal", binodal),
    ]
    about = "What the tie lines say without a model: selectivity, tests of reliability and the plait point."
    title, subtitle = f"{system.name}: analysis of the data", wording.describe(system)
    said = () if fits else headlines(analysis, fits)
    return [Sheet(system.name, title, [blocks], subtitle, "analysis", about, 14, pages=2, headlines=said)]

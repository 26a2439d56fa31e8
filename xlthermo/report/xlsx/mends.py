"""What XlsxWriter has no option for, mended in the XML of its charts.

It leaves much to Excel 2007's defaults. Programs apply those only to a file that says Excel 2007 wrote it. In
the user's own file the standard's apply: lines are smoothed, gaps become zeros, axes vanish, all labels show.
"""

import re
from collections.abc import Iterator

from lxml import etree

from xlthermo.workbook.graft.package import add_child, local_name

_EMU_PER_PIXEL = 9525
_ANCHOR = re.compile(rb"<xdr:twoCellAnchor.*?>(.*?)<xdr:to>.*?</xdr:to>(.*?)</xdr:twoCellAnchor>", re.DOTALL)
_AXIS = "delete=0 axPos majorGridlines minorGridlines title numFmt majorTickMark=out minorTickMark=none "
_AXIS += "tickLblPos spPr txPr crossAx"
_LABELS = "showLegendKey=0 showVal=0 showCatName=0 showSerName=0 showPercent=0 showBubbleSize=0 separator"
# By path: an element's children in the schema's order, from the first that needs a value on.
_CHILDREN = {
    ".": "roundedCorners=0 style chart",
    "{*}chart": "autoTitleDeleted=0 plotArea legend plotVisOnly=0 dispBlanksAs=gap",
    ".//{*}title": "overlay=0 spPr txPr",
    ".//{*}legend": "overlay=0 spPr txPr",
    ".//{*}scatterChart": "varyColors=0 ser axId",
    ".//{*}scatterChart/{*}ser": "smooth=0",
    ".//{*}barChart": "varyColors=0 ser gapWidth axId",
    ".//{*}barChart/{*}ser": "invertIfNegative=0 dPt dLbls cat val",
    ".//{*}errBars": "noEndCap=0 plus minus spPr",
    ".//{*}valAx": _AXIS,
    ".//{*}catAx": f"{_AXIS} auto=0 lblAlgn lblOffset noMultiLvlLbl=0",
    ".//{*}dLbls": _LABELS,
    ".//{*}dLbl[{*}showVal]": _LABELS,
}


def mended_drawing(drawing: bytes, sizes: Iterator[tuple[int, int]]) -> bytes:
    """Each chart is anchored by one corner, so that the widths of columns cannot distort it."""

    def anchor(match: re.Match[bytes]) -> bytes:
        size = b'<xdr:ext cx="%d" cy="%d"/>' % tuple(_EMU_PER_PIXEL * pixels for pixels in next(sizes))
        return b"<xdr:oneCellAnchor>" + match[1] + size + match[2] + b"</xdr:oneCellAnchor>"

    return _ANCHOR.sub(anchor, drawing)


def mended_chart(chart: bytes) -> bytes:
    root = etree.fromstring(chart)
    for label in root.iterfind(".//{*}dLbls//{*}bodyPr"):
        label.set("wrap", "none")
    for path, children in _CHILDREN.items():
        for parent in root.findall(path):
            present = {local_name(child): child for child in reversed(parent)}
            following = None
            for tag, _, value in (entry.partition("=") for entry in reversed(children.split())):
                if tag not in present and value:
                    present[tag] = add_child(parent, tag, val=value)
                    if following is not None:
                        following.addprevious(present[tag])
                following = present.get(tag, following)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, standalone=True)

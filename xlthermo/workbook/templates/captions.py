"""The row under a template's header that names each fraction's component and liquid.

Its formulas follow Systems. Where the systems differ in a component, they give its number instead of a name.
The header stays plain text in row 1, and the reader takes these cells for blanks, so data may replace them.
"""

from collections.abc import Mapping

from xlthermo.domain.declaration import InputColumn
from xlthermo.workbook.reading.titles import UNUSED_CAPTION

_WHERE = {"": "at the cloud point", "III": "in the third liquid", "S": "in the solvent"}
_WHERE |= {"x": "in the liquid", "y": "in the vapour", "z": "in the feed", "F": "in the feed"}


def caption(column: InputColumn, ranges: Mapping[int, str], example: Mapping[str, str]) -> tuple[str, str]:
    """A formula, and its value for the `example` on Systems. `ranges` are the components' columns there."""
    assert column.shares
    group, number = column.shares

    def name(k: int) -> str:
        first = f"INDEX({ranges[k]},2)"
        return f'IF(COUNTIF({ranges[k]},{first})=COUNTA({ranges[k]})-1,{first},"component {k}")'

    if group in _WHERE:
        where, text = f'"{_WHERE[group]}"', _WHERE[group]
    else:
        main = name(1) if group == "I" else f"IF(COUNTA({ranges[3]})>1,{name(3)},{name(2)})"
        main = main if group == "I" else f'IF(COUNTA({ranges[4]})>1,"solvent",{main})'
        where = f'"in the "&{main}&"-rich liquid"'
        text = f"in the {example.get('Component 1' if group == 'I' else 'Component 3')}-rich liquid"
    typed = example.get(f"Component {number}")
    formula = f'IF(COUNTA({ranges[number]})>1,{name(number)}&CHAR(10)&{where},"{UNUSED_CAPTION}")'
    return f'=IFERROR({formula},"")', f"{typed}\n{text}" if typed else UNUSED_CAPTION

"""An empty workbook with the sheets and headers that a study kind reads."""

import io
from datetime import date
from typing import Any

from app.data.tables import ColumnSpec
from app.studies.kind import StudyKind

_TRIANGLES = {
    "Net paid": "Cumulative paid losses",
    "Net reported": "Cumulative paid plus case reserves",
    "Net carried": "Carried ultimates, with bulk and IBNR; the latest diagonal is enough",
    "Gross paid": "Cumulative paid losses, before reinsurance",
    "Gross reported": "Cumulative paid plus case reserves, before reinsurance",
    "Gross carried": "Carried ultimates before reinsurance; the latest diagonal is enough",
    "Claims reported": "Cumulative number of claims reported",
    "Claims closed": "Cumulative number of claims closed",
}
_FORMATS = {
    "text": "@",
    "integer": "0",
    "number": "General",
    "ratio": "General",
    "date": "yyyy-mm-dd",
    "month": "yyyy-mm",
}
_TYPES = {"text": "Text", "integer": "A whole number", "number": "A number", "ratio": "A fraction or a percentage"}
_YEARS = 10


def blank_workbook(kind: StudyKind[Any]) -> bytes:
    """The guidance is in notes on the headers, so that nothing has to be deleted before the upload."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e8f1f8"})

        def add_sheet(name: str, header: list[Any], guidance: str) -> Any:
            sheet = book.add_worksheet(name[:31])
            sheet.write_row(0, 0, header, bold)
            sheet.freeze_panes(1, 1)
            sheet.write_comment(0, 0, guidance, {"x_scale": 2.5, "y_scale": 1.6})
            return sheet

        for spec in kind.tables:
            needed = "" if spec.required else " Optional: a sheet left empty is passed over."
            sheet = add_sheet(spec.name, [column.name for column in spec.columns], spec.description + needed)
            for at, column in enumerate(spec.columns):
                sheet.set_column(at, at, len(column.name) + 4, book.add_format({"num_format": _FORMATS[column.type]}))
                if at:
                    sheet.write_comment(0, at, _guidance(column))
        for name, holds in {} if kind.tables else _TRIANGLES.items():
            guidance = f"{holds}, by age in months. Change or add years and ages. A sheet left empty is passed over."
            sheet = add_sheet(name, ["Accident year", *range(12, 12 * _YEARS + 1, 12)], guidance)
            sheet.set_column(0, _YEARS, 13)
            sheet.write_column(1, 0, range(date.today().year - _YEARS, date.today().year))
    return out.getvalue()


def _guidance(column: ColumnSpec) -> str:
    optional = " Optional." if column.blank or not column.required else ""
    return f"{column.title}. {_TYPES.get(column.type, f'A {column.type}')}.{optional}"

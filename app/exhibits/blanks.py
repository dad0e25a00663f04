"""Cells whose undefined figures carry no formula."""

from collections.abc import Mapping

from app.exhibits.build import Cell


def blanked(cells: Mapping[str, Cell]) -> dict[str, Cell]:
    """The cells, with no formula on an undefined one: a spreadsheet would take its blank inputs for zeros."""
    values = {key: cell[0] if isinstance(cell, tuple) else cell for key, cell in cells.items()}
    return {key: (None, "") if values[key] is None else cell for key, cell in cells.items()}

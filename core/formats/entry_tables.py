"""The tables of a model as CSV files."""

from ..editing.tables import copy_table, paste_table
from ..model import Model
from .files import FilePath, read_text, write_text


def import_table(model: Model, table: str, path: FilePath, decimal: str | None = None) -> Model:
    """The model with the rows of a CSV or text file added to a table, such as "points" or "line loads"."""
    return paste_table(model, table, read_text(path), decimal=decimal)


def export_table(model: Model, table: str, path: FilePath, decimal: str = ".") -> None:
    # Without the byte-order mark, Excel garbles units such as kN·m.
    write_text(path, "\ufeff" + copy_table(model, table, decimal=decimal, delimiter=";" if decimal == "," else ","))

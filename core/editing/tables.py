"""A model's entries as text for a spreadsheet, and such text as an edit of the model."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import InputError, Key, Problem, singular, suggestion
from ..model import Model
from ..model.expressions import evaluate, parse
from .columns import Column, Table, Written, table_named
from .delimited import Row, decimal_mark, joined, number_text, read_cell, split_rows
from .moving import with_riders
from .rescaling import tidy

Change = tuple[int, str | None, dict[int, Any]]
"""The line of the text (0 if there is none), the name of the row (None for a new one), and values by column."""
_MOST_PROBLEMS = 20


def cell_text(column: Column, value: Any, decimal: str = ".", digits: int = 15) -> str:
    return number_text(value, decimal, digits) if column.dimension else "" if value is None else str(value)


def copy_table(
    model: Model,
    table: str,
    rows: Iterable[str] | None = None,
    columns: Sequence[int] | None = None,
    *,
    decimal: str = ".",
    delimiter: str = "\t",
) -> str:
    """A table as text. With all its columns it has a header; `rows` are names, and `columns` count from 0."""
    found, draft = table_named(model, table), Written(model)
    chosen = found.columns if columns is None else [found.columns[index] for index in columns]
    lines = [[column.heading(model.units) for column in chosen]] if columns is None else []
    for name in found.rows(model) if rows is None else rows:
        lines.append([cell_text(column, column.get(draft, (found.collection, name)), decimal) for column in chosen])
    return joined(lines, delimiter)


def paste_table(
    model: Model,
    table: str,
    text: str,
    *,
    rows: Sequence[str] = (),
    column: int | Sequence[int] = 0,
    decimal: str | None = None,
    expected: str | None = ".",
    wary: bool = False,
    adds: bool = True,
) -> Model:
    """The model with the rows of a text, such as a spreadsheet copies, in one of its tables.

    A header says what each column holds; without one they start at `column`, or are those that it lists. A row with a
    name changes the entry of that name, or adds it. Rows without names go to `rows` in order, where a blank one empties
    its cells, and any more are added, or without `adds` refused.

    `decimal` is "." or ","; left out, it is found from the text, where "1.250" or "1,250" is taken for decimals only
    with the `expected` mark. If `wary`, bare coordinates are refused, and not taken for numbered points.
    """
    found = table_named(model, table)
    every = split_rows(text, decimal or ("," if expected == "," else None))
    unheaded = range(column, len(found.columns)) if isinstance(column, int) else column
    places, written_in, heading = _header(found, [(line, row) for line, row in every if row], unheaded)
    body = [(line, row) for line, row in every if line > heading]
    if not (width := max((len(row) for _, row in body), default=0)):
        raise InputError("The text holds no rows. Copy some cells first.")
    # Where only its position says which entry a row is for, skipping a blank one would shift all those below it.
    placed = 0 if 0 in places else len(rows)
    lines = [(line, row or [""] * width) for index, (line, row) in enumerate(body) if row or index < placed]
    if not adds and 0 not in places and len(lines) > len(rows):
        raise InputError(f"The text has {len(lines)} rows, and {len(rows)} are selected. Select as many.")
    if wary and table == "points" and not heading and column == 0:
        _refuse_bare_coordinates(found, lines)
    numeric = [index for index, place in enumerate(places) if place is not None and found.columns[place].dimension]
    cells = ((line, row[index]) for line, row in lines for index in numeric if index < len(row))
    decimal = decimal or decimal_mark(cells, expected)
    scales = {place: _scale(model, found.columns[place], unit) for place, unit in written_in.items()}
    changes: list[Change] = []
    for (line, row), name in zip(lines, itertools.chain(rows, itertools.repeat(None)), strict=False):
        values: dict[int, Any] = {}
        for place, cell in itertools.zip_longest(places, row):
            if place is None and cell:
                raise InputError(f"Line {line}: '{cell:.40}' falls into no column of the table. Leave it out.")
            if place is not None and cell is not None:
                if found.columns[place].dimension and re.fullmatch(r"\([\d.,\s]+\)", cell):
                    raise InputError(f'Line {line}: "{cell:.40}" may be a negative number. Write it with a minus sign.')
                values[place] = read_cell(cell, decimal) if found.columns[place].dimension else cell or None
                values[place] = _scaled(model, values[place], scales.get(place, 1))
        changes.append((line, values.pop(0) if 0 in values else name, values))
    return with_cells(model, found, changes)


def _refuse_bare_coordinates(table: Table, lines: list[Row]) -> None:
    axes = [column.title for column in table.columns[1:]]
    if all(len(row) == len(axes) and re.fullmatch(r"[-+−]?[\d.,]+([eE][-+]?\d+)?", row[0]) for _, row in lines):
        raise InputError(
            f'Line {lines[0][0]}: "{lines[0][1][0]:.40}" may be a name or an x. '
            f"Put a header above the rows, such as {', '.join(axes)}."
        )


def _folded(title: str) -> str:
    return re.sub(r"[\s_.:-]", "", title.lower())


def _titles(cells: list[str]) -> list[tuple[str, str]]:
    """Each cell as a title and the unit in brackets behind it."""
    parts = [re.match(r"([^\[(]*)[\[(]?([^\])]*)", cell) for cell in cells]
    return [(part[1].strip(), part[2].strip()) for part in parts if part]


def _header(table: Table, lines: list[Row], unheaded: Sequence[int]) -> tuple[list[int | None], dict[int, str], int]:
    """The column of each cell, the units that the header gives, and its line or 0. A title above it is skipped."""
    known = dict.fromkeys([singular(table.collection), *(("node", "joint") if table.collection == "points" else ())], 0)
    known |= {_folded(name): index for index, one in enumerate(table.columns) for name in (one.title, *one.aliases)}
    for skipped, (line, cells) in enumerate(lines[:5]):
        titles, filled = _titles(cells), sum(map(bool, cells))
        places = [known.get(_folded(title)) for title, _ in titles]
        heads = {place for place in places if place is not None}
        # A point may well be called X or End, so one such word makes no header, unless it stands alone over numbers.
        alone = len(cells) == len(heads) == 1 and table.columns[min(heads)].dimension and lines[skipped + 1 :]
        # Nor do members from I to J.
        plain = {_folded(title) for title, _ in titles} & known.keys() - {"i", "j"}
        if not (alone or (len(heads) >= 2 and 2 * len(heads) >= filled and plain)):
            if filled > 1:
                break
            continue
        for (title, _), place in zip(titles, places, strict=True):
            if title and place is None:
                names = [one.title for one in table.columns]
                hint = suggestion(title, names) or f" The columns are {', '.join(names)}."
                raise InputError(f"Line {line}: the table has no column '{title:.40}'.{hint} Leave out any other.")
            if place is not None and places.count(place) > 1:
                raise InputError(f"Line {line}: the column {table.columns[place].title} is there twice. Remove one.")
        written_in = {place: unit for (_, unit), place in zip(titles, places, strict=True) if unit and place}
        return places, written_in, line
    return list(unheaded), {}, 0


def _scale(model: Model, column: Column, unit: str) -> float:
    """The size, in the model's units, of the unit that a header gives."""
    if column.dimension is None or unit in (column.dimension.label(model.units), "-"):
        return 1.0
    try:
        return evaluate(f"1 {unit}", column.dimension, {}, model.units)
    except ValueError as error:
        raise InputError(f"The unit of the column {column.title}: {error}.") from None


def _scaled(model: Model, value: Any, scale: float) -> Any:
    if scale == 1 or value is None:
        return value
    if not isinstance(value, str):
        return tidy(value * scale)
    try:
        own = parse(value, model.scope.parameters, model.units).has_unit
    except ValueError:
        own = True  # It is reported with its row.
    if not own:
        raise InputError(f'"{value:.40}" stands under a unit that is not the model\'s. Give it a unit of its own.')
    return value


def with_cells(model: Model, table: Table, changes: Iterable[Change]) -> Model:
    """The model with all of these changes, or an `InputError` and none of them."""
    changes = list(changes)
    draft, problems = Written(model), []
    lines: dict[Key, int] = {}
    own, wanted = set(table.rows(model)), {name for _, name, _ in changes}
    names = (f"{table.stem}{number}" for number in itertools.count(len(own) + 1))
    for line, name, values in changes:
        name = name or next(new for new in names if (table.collection, new) not in model and new not in wanted)
        key, where = (table.collection, name), f"Line {line}: " if line else ""
        try:
            if key in lines:
                raise ValueError(f"'{name}' is already on line {lines[key]}. Rename or remove one of them")
            lines[key] = line
            if name not in own:
                _start_row(draft, table, name, values)
            for place, value in sorted(values.items()):
                column = table.columns[place]
                where = f"Line {line}, {column.title}: " if line else f"{column.title}: "
                if value != column.get(draft, key):
                    column.put(draft, key, value)
        except ValueError as error:
            problems.append(Problem(f"{where}{str(error).rstrip('.')}{'.' * (not str(error).endswith('?'))}"))
            if len(problems) > _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(problems)
    try:
        edited = model.edit({key: one for key, one in draft.items() if key not in model or one != model.written(*key)})
        return with_riders(model, edited, lines)
    except InputError as error:
        raise InputError(
            Problem(f"Line {lines[one.entry]}: {one}") if one.entry and lines.get(one.entry) else one
            for one in error.problems
        ) from None


def _start_row(draft: Written, table: Table, name: str, values: dict[int, Any]) -> None:
    if (table.collection, name) in draft.model:
        raise ValueError(f"'{name}' names a {singular(table.collection)} of another type. Choose another name")
    if missing := [one.title for place, one in enumerate(table.columns) if one.needed and values.get(place) is None]:
        raise ValueError(f"The new {singular(table.collection)} '{name}' needs {' and '.join(missing)}")
    if table.collection == "supports" and not (values.get(1) or values.get(2)):
        raise ValueError(f"The new support '{name}' needs a Point or a Curve")
    draft[table.collection, name] = table.blank(draft, name)

"""Find the format of a file and hand it to the reader for that format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from ..._checks import InputError, require_memory
from ..network import Network
from .assembly import Listing, assemble
from .containers import as_utf8, content, file_name, is_workbook
from .edge_tables import read_edge_table, without_attributes
from .node_tables import add_nodes
from .options import DELIMITERS, Options, checked_options
from .record import Record
from .rows import Grid, text_grid
from .spreadsheets import sheet_grid

File = str | os.PathLike[str] | IO[Any]


def read_network(
    file: File,
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    time: str | int | None = None,
    directed: bool | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    node_table: File | None = None,
    group: str | int | None = None,
) -> Network:
    r"""Read a network from an edge table, a contact list, a matrix or a graph file.

    Most files need no options: the content decides, and ``provenance`` records each decision.
    Where the content does not decide, the error names the option that does. Columns are given by
    name or by number, **counted from 1**. An empty string is the same as None.

    Parameters
    ----------
    file
        A path or an open file: text or .xlsx, plain or in gzip, bzip2, xz or zip.
    format
        "table" (edges or contacts), "matrix", "matrix_market", "graphml", "gexf", "gml" or "pajek".
    source, target
        The two columns that hold the nodes.
    weight
        The column or edge attribute that holds weights, or "none" for a network without them. By
        default only one that is called weight is used; otherwise repeated rows are counted.
    time
        The column that holds the time of a contact. All contacts merge into one static network.
    directed
        Whether an edge transmits only from source to target. By default, only if the format says.
    delimiter
        The mark between cells, or "comma", "semicolon", "tab", "bar" or "spaces".
    header
        Whether the first row names the columns.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8 or Windows-1252.
    decimal
        The decimal mark of the weights, "." or ",".
    sheet
        The sheet of a workbook.
    node_table
        A second file with a row for each person. It adds those without contacts, and groups.
    group
        The column of `node_table`, or the node attribute of a graph file, that holds groups.

    Raises
    ------
    InputError
        If the file cannot be read with confidence. The message names the cause and the line.

    Examples
    --------
    >>> import io
    >>> net = read_network(io.StringIO("20 ann bob\n40 bob cy\n60 bob ann\n"))
    >>> net
    <Network: 3 nodes, 2 undirected edges, with weights>
    >>> net.provenance["columns"]
    'nodes in column 2 and column 3; time in column 1'
    """
    options = checked_options(
        format=format,
        source=source,
        target=target,
        weight=weight,
        time=time,
        directed=directed,
        delimiter=delimiter,
        header=header,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        group=group,
    )
    has_nodes = node_table is not None and not (isinstance(node_table, str) and not node_table)
    record = Record(file=file_name(file), format="")
    with _naming(file_name(file)):
        listing = _read(file, replace(options, group=None) if has_nodes else options, record)
    if has_nodes:
        record["node_table"] = file_name(node_table)
        with _naming(f"the node table {file_name(node_table)}"):
            grid = _node_grid(node_table, options)
            listing = add_nodes(listing, grid, options.group, record)
    with _naming(file_name(file)):
        net = assemble(listing, options, record)
    if "notes" in record:
        record["notes"] = record.pop("notes")
    return replace(net, provenance=dict(record))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read(file: Any, options: Options, record: Record) -> Listing:
    data = content(file, record)
    if is_workbook(data):
        return _read_grid(sheet_grid(data, options.sheet, record), options, record)
    options.refuse("sheet", "a file that is not a workbook")
    data = as_utf8(data, options.encoding, record)
    require_memory(12 * len(data), "reading it", "drop columns, or merge repeated contacts")
    grid, options = without_attributes(data, options) or (
        text_grid(data, options.delimiter),
        options,
    )
    names = {mark: name for name, mark in DELIMITERS.items()}
    record["delimiter"] = names.get(str(grid.delimiter), str(grid.delimiter))
    return _read_grid(grid, options, record)


def _read_grid(grid: Grid, options: Options, record: Record) -> Listing:
    options.refuse("group", "a table without a node_table=")
    return read_edge_table(grid, options, record)


def _node_grid(file: Any, options: Options) -> Grid:
    data = content(file, Record())
    if is_workbook(data):
        return sheet_grid(data, None, Record())
    return text_grid(as_utf8(data, options.encoding, Record()), None)

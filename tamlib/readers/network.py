"""A network from a file: recognise its format or layout, and call the reader for it."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from tamlib._support import checks
from tamlib.readers._cells import TOP, read_grid
from tamlib.readers._edge_list import check_first_row, named_ends, read_edges, row_names_are_agents
from tamlib.readers._edges import Edges
from tamlib.readers._formats import read_format
from tamlib.readers._matrix import read_matrix, roster_advice
from tamlib.readers._nominations import read_nominations
from tamlib.readers._table import Column, DataTable, check_last_row, has_names
from tamlib.readers._text import IF_GROUPS, FilePath, TextFile, read_text

if TYPE_CHECKING:
    import networkx


def read_network(
    path: FilePath,
    *,
    layout: Literal["edges", "matrix", "nominations"] | None = None,
    columns: Sequence[Column] | None = None,
    tie: Column | tuple[Column, Column] | Literal[False] | None = None,
    tie_range: tuple[float, float] | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    skip: Iterable[int] = (),
    delimiter: str | None = None,
    comments: bool = True,
    encoding: str | None = None,
) -> "networkx.Graph":
    """Read a network from a table (text or xlsx), GraphML, GML, GEXF, Pajek or Matrix Market, gzipped or not.

    Start with the path alone. The format and the layout are recognised from the contents, and where these
    could mean two things, the error names the argument that settles it. Time and memory grow in proportion
    to the size of the file, apart from a few quick sorts.

    Parameters
    ----------
    path
        The file.
    layout
        ``"edges"``: each row is a tie. ``"matrix"``: an edge runs from row to column; this also reads a
        roster, whose ticked cells hold words. ``"nominations"``: an edge runs from the first name in a row
        to each of the others.
    columns
        Names, or positions from 0. For edges, the two ends. For nominations or a matrix, the column that
        says whose row it is, and then the columns with the answers.
    tie
        The column in which 0, FALSE or a blank means no tie. False makes every row a tie. In a Pajek file,
        the name or the number (from 1) of one of its networks or relations, or a pair of the two.
    tie_range
        The lowest and the highest value that counts as a tie, in a matrix, the column `tie`, or the weights
        of a network format. Use it to leave out weak ratings, dislike, or codes for no answer such as 9.
        Without it, a warning lists the values if there are several (in GraphML, GML and GEXF, if one is < 0).
    directed
        By default the graph is directed only if the file says so, or is a matrix that is not symmetric.
        False ignores all directions. True reads a row as an edge from its first name to its second, and an
        edge that the file calls undirected as one each way. The target of an edge sees its source, so where
        people follow those whom they name, the society is ``graph.reverse()``.
    header
        Whether the table begins with the names of its columns.
    sheet
        The name of a workbook's sheet, or its position from 0.
    skip
        The lines to leave out, counted from 1.
    delimiter
        The character between the cells.
    comments
        Whether lines that start with ``#`` or ``%`` are comments.
    encoding
        The encoding of a file that is not in UTF-8, UTF-16 or Windows-1252, such as ``"cp1250"``.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        The graph, without weights. The labels are ints if all are whole numbers, and text otherwise.
        Self-loops and repeated edges are dropped with a warning, and counted in
        ``graph.graph["self_loops_dropped"]`` and ``graph.graph["repeated_edges_dropped"]``.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large. The message names the line, the cause and the remedy.

    Examples
    --------
    >>> import tamlib as tam
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "class.csv")
    ...     _ = path.write_text("pupil,friend1,friend2\\nAna,Ben,Cleo\\nBen,Ana,\\nCleo,,\\n")
    ...     graph = tam.read_network(path, layout="nominations", directed=True)
    >>> list(graph.edges)
    [('Ana', 'Ben'), ('Ana', 'Cleo'), ('Ben', 'Ana')]
    """
    directed = None if directed is None else checks.flag("directed", directed)
    header = None if header is None else checks.flag("header", header)
    if layout not in (None, "edges", "matrix", "nominations"):
        raise ValueError(checks.complaint("layout", "'edges', 'matrix' or 'nominations'", layout))
    if columns is not None:
        asked = [] if isinstance(columns, str) or not isinstance(columns, Iterable) else list(columns)
        if len(asked) < 2 or (len(asked) > 2 and layout in (None, "edges")):
            allowed = "a list of two names or positions, or of more with layout='nominations' or 'matrix'"
            raise ValueError(checks.complaint("columns", allowed, columns))
        columns = asked
    if tie is True:
        raise ValueError(checks.complaint("tie", "a name, a number or False", tie))
    if tie is not None and layout in ("matrix", "nominations"):
        raise ValueError(checks.complaint("tie", f"left out with layout={layout!r}", tie))
    ends = checks.numbers("tie_range", () if tie_range is None else tie_range, -math.inf, or_inf=True)
    if tie_range is not None and (ends.shape != (2,) or ends[0] > ends[1]):
        allowed = "the lowest and the highest value of a tie"
        raise ValueError(checks.complaint("tie_range", allowed, tie_range))

    file = read_text(path, encoding, sheet, delimiter, skip)
    file.tie_range = tuple(ends)
    formatted = read_format(file, columns, tie)
    edges = formatted or _read_table(file, layout, columns, tie, directed, header, comments)
    if file.tie_range and not file.has_tie_values:
        raise file.error("tie_range needs a matrix, weighted edges, or tie= with the column of values")
    if edges.is_triangle and directed is None:
        remedy = "Pass directed=False if they are mutual, or else directed=True"
        file.warn(f"all ties are on one side of the diagonal. {remedy}")
    graph = edges.to_graph(edges.directed if directed is None else directed)
    loops, repeats = graph.graph["self_loops_dropped"], graph.graph["repeated_edges_dropped"]
    if loops or repeats:
        reversals = edges.count_reversed_pairs() if repeats and not graph.is_directed() else 0
        hint = ". To keep who names whom, pass directed=True" if reversals else ""
        hint += f". {IF_GROUPS}" if repeats > reversals and not formatted else ""
        file.warn(f"dropped {loops} self-loop(s) and {repeats} repeated edge(s){hint}")
    return graph


def _read_table(
    file: TextFile,
    layout: str | None,
    columns: Sequence[Column] | None,
    tie: Any,
    directed: bool | None,
    header: bool | None,
    comments: bool,
) -> Edges:
    """Try a matrix first, and then a list, unless the arguments or the header settle the layout."""

    def is_header(cells: list[str]) -> bool:
        return bool(named_ends(cells)) or has_names(cells, [*(columns or ()), tie])

    grid = read_grid(file, is_header, 0 if layout == "nominations" else 2, comments)
    check_last_row(grid, "layout='edges', 'matrix' or 'nominations'", is_stated=bool(layout or columns))
    has_named_ends = any(named_ends(grid.row(index)) for index in range(min(TOP, len(grid))))
    is_list = layout in ("edges", "nominations") or columns or tie is not None or has_named_ends
    could_be_roster = not is_list or (layout == "nominations" and not columns and not has_named_ends)
    if could_be_roster and layout != "matrix" and (advice := roster_advice(grid)):
        raise file.error(f"nobody who is named is among those who name. {advice}. If not, pass columns=")
    if layout == "matrix" or not is_list:
        chosen = DataTable(grid, is_header, header is not False).positions(columns) if columns else []
        if edges := read_matrix(grid, header, layout == "matrix", chosen):
            return edges

    table = DataTable(grid, is_header, header, ragged=layout == "nominations")
    if layout != "edges" and not has_named_ends and row_names_are_agents(table):
        table.first -= 1
    if layout != "edges" and header is not False and not columns:
        check_first_row(table)
    if layout == "nominations":
        ends = named_ends(table.header)
        return read_nominations(table, table.positions(columns) if columns else ends, bool(ends))
    return read_edges(table, columns, tie, directed, is_stated=layout == "edges")

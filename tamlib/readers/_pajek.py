"""Pajek's networks and projects. networkx makes arcs of edges that follow arcs, and misreads matrices."""

import re
from dataclasses import dataclass, field
from itertools import compress, takewhile
from typing import Any

import numpy as np

from tamlib._support import checks
from tamlib.readers._edges import Edges, Link, check_node_count
from tamlib.readers._text import LONGEST_TEXT, TextFile, brief
from tamlib.readers._values import are_ties, as_float

OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")  # of a project, beside networks
_SECTION = re.compile(r"(?m)^[ \t]*\*(?P<kind>\w+)(?P<rest>.*)(?P<body>(?:\n(?![ \t]*\*).*)*+)")
_RELATION = re.compile(r'[\s:]*(\d+)[\s:]*(?:"(.*)")?')  # its number, and perhaps its name


@dataclass
class _Network:
    name: str
    sections: list[tuple[str, str, str]] = field(default_factory=list)


def read_pajek(file: TextFile, tie: Any) -> Edges:
    networks = _networks(file.text)
    network, relation = _choose(networks, tie)
    names: dict[int, str | None] = {}
    links: list[Link] = []
    values: list[float] = []
    relations: dict[int, str | int] = {}
    is_chosen = relation is not None and relation is not False

    def is_wanted(mark: str) -> bool:
        """A section, or a single line, may be marked with the number of its relation."""
        if ":" not in mark or not (found := _RELATION.match(mark)):
            return True
        number = int(found[1])
        name = relations.setdefault(number, found[2] or number)
        return not is_chosen or relation in (name, number)

    for kind, rest, body in network.sections:
        if kind == "vertices":
            names = _vertices(rest, body)
        elif not is_wanted(rest):
            continue
        elif kind == "matrix":
            matrix = np.array(body.split(), float)
            if matrix.size != len(names) ** 2:
                raise ValueError("its matrix is not square, so it is incomplete or two-mode data")
            rows, columns = np.divmod(np.flatnonzero(matrix), len(names))
            links += [(row + 1, column + 1, None) for row, column in zip(rows, columns, strict=True)]
            values += matrix[matrix != 0].tolist()
        elif kind in ("arcs", "edges", "arcslist", "edgeslist"):
            for cells in filter(None, map(str.split, body.split("\n"))):
                if is_wanted(cells[0]):
                    for source, target, value in _lines(cells[1:] if cells[0].endswith(":") else cells, kind):
                        links.append((source, target, "edges" in kind))
                        values.append(value)
        else:
            raise ValueError(f"the section {brief('*' + kind)} is unknown")

    known = list(relations.values())
    if is_chosen and relation not in ([*relations, *known] or [1]):
        allowed = f"one of its relations, {brief(known)}" if known else "left out, as there is no choice"
        raise ValueError(checks.complaint("tie", allowed, relation))
    if relation is None and len(known) > 1:
        one, every = ((tie, known[0]), (tie, False)) if len(networks) > 1 else (known[0], False)
        remedy = f"Choose one, as in tie={brief(one)}, or pass tie={every!r} for all"
        file.warn(f"the relations {brief(known)} are merged. {remedy}")
    is_tie = are_ties(file, np.array(values), zero_is_tie=True)  # a line exists even with the value 0
    return Edges.of_links(file, names, _pair_up(list(compress(links, is_tie))))


def _pair_up(links: list[Link]) -> list[Link]:
    """A matrix does not say which ties are mutual. Two opposite cells make one mutual link."""
    cells = {(source, target) for source, target, mutual in links if mutual is None}
    paired = []
    for source, target, mutual in links:
        is_pair = mutual is None and (target, source) in cells
        if not is_pair or source <= target:
            paired.append((source, target, mutual or is_pair))
    return paired


def _networks(text: str) -> list[_Network]:
    networks: list[_Network] = []
    in_other_data = False
    for kind, rest, body in _SECTION.findall(re.sub(r"(?m)^[ \t]*[%#].*", "", text)):
        kind = kind.lower()
        if kind == "network":
            networks.append(_Network(rest.strip().strip('"')))
        elif kind not in OTHER_DATA and not (kind == "vertices" and in_other_data):  # a partition's values
            if not networks or (kind == "vertices" and networks[-1].sections):
                networks.append(_Network(""))
            networks[-1].sections.append((kind, rest, body))
        in_other_data = kind in OTHER_DATA and not body.strip()
    if not networks:
        raise ValueError("it has values for the vertices, but no network")
    return networks


def _choose(networks: list[_Network], tie: Any) -> tuple[_Network, Any]:
    """The network and the relation that `tie` asks for. It may name either, or both as a pair."""
    is_pair = isinstance(tie, tuple) and len(tie) == 2
    asked, relation = tie if is_pair else (tie, None)
    found = [
        network
        for number, network in enumerate(networks, 1)
        if asked in (number, network.name, re.sub(r"(?i)\.net$", "", network.name))
    ]
    if len(networks) == 1 and not is_pair:
        is_relation = not found or tie == 1 or any(f'"{tie}"' in rest for _, rest, _ in found[0].sections)
        return networks[0], tie if is_relation else None
    if len(found) == 1:
        return found[0], relation
    names = [network.name or number for number, network in enumerate(networks, 1)]
    example = names[0] if names.count(names[0]) == 1 and len(str(names[0])) <= LONGEST_TEXT else 1
    cause = f"it is a project with {len(networks)} networks, {brief(names)}"
    wrong = "" if tie is None else f", not {brief(tie)}"
    raise ValueError(f"{cause}. Choose one by its name or its number from 1, as in tie={example!r}{wrong}")


def _vertices(counts: str, body: str) -> dict[int, str | None]:
    """The name of each vertex, if it has one. A second count is that of the first of two modes."""
    stated = [int(count) for count in takewhile(str.isdigit, counts.split())]
    n, *first_mode = stated or [len(body.strip().splitlines())]
    if first_mode and 0 < first_mode[0] < n:
        sizes = f"{first_mode[0]} vertices of one kind and {n - first_mode[0]} of another"
        raise ValueError(f"it is two-mode data, with {sizes}, such as people and clubs, not a society")
    check_node_count(n)
    listed = re.findall(r'(?m)^[ \t]*(\d+)[ \t]+(?:"(.*?)"|(\S+))', body)
    given = {int(node): quoted or bare for node, quoted, bare in listed}
    return given if len(given) >= n else {node: given.get(node) for node in range(1, n + 1)}


def _lines(cells: list[str], kind: str) -> list[tuple[int, int, float]]:
    """The source, target and value of each line in a row. In a list, a minus sign marks dislike."""
    if "list" in kind:
        return [(int(cells[0]), abs(end), -1 if end < 0 else 1) for end in map(int, cells[1:])]
    if len(cells) < 2:
        raise ValueError(f"an edge needs two ends, got {brief(cells)}")
    return [(int(cells[0]), abs(int(cells[1])), as_float(cells[2], 1) if len(cells) > 2 else 1)]

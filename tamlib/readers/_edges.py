"""The edges that every reader returns, and the graph that is built from them."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from tamlib.readers._text import TextFile
from tamlib.readers._values import to_labels

if TYPE_CHECKING:
    import networkx

MOST_NODES = 10**7
Link = tuple[Any, Any, Any]  # the ids of the source and the target, and whether the edge is mutual


def check_node_count(n: int) -> None:
    if n > MOST_NODES:
        raise ValueError(f"too large: it declares {n:,} nodes, and the limit is {MOST_NODES:,}")


@dataclass
class Edges:
    """A network as its file has it. Sources and targets are positions among the labels."""

    labels: list[Hashable]
    sources: Any
    targets: Any
    directed: bool = False
    mutual: Any = False  # for all edges or for each: whether the file says that it runs both ways
    attributes: list[dict[str, Any]] = field(default_factory=list)
    is_triangle: bool = False  # of a matrix, which is then probably half of a symmetric one

    @classmethod
    def of_matrix(cls, labels: list[Hashable], matrix: Any) -> "Edges":
        ties = sparse.csr_array(matrix != 0, dtype=np.int8)
        has_upper, has_lower = sparse.triu(ties, 1).nnz > 0, sparse.tril(ties, -1).nnz > 0
        pairs = sparse.coo_array(ties + ties.multiply(ties.T))  # 1 for a one-way tie, 2 for a mutual one
        once = (pairs.data == 1) | (pairs.row <= pairs.col)
        mutual = pairs.data[once] == 2
        sources, targets = pairs.row[once], pairs.col[once]
        return cls(labels, sources, targets, not mutual.all(), mutual, is_triangle=has_upper != has_lower)

    @classmethod
    def of_links(
        cls, file: TextFile, names: dict, links: list[Link], attributes: Any = (), directed: bool = False
    ) -> "Edges":
        """`names` are by id. The nodes are labelled by them if each has its own, or else by their ids."""
        if not names:
            raise ValueError("the network has no nodes")
        is_named = len({str(name) for name in names.values() if name is not None}) == len(names)
        labels = to_labels(file, list(map(str, names.values() if is_named else names)))
        position = {node: i for i, node in enumerate(names)}
        sources, targets = [position[link[0]] for link in links], [position[link[1]] for link in links]
        mutual = np.array([link[2] for link in links], bool)
        return cls(labels, sources, targets, directed or not mutual.all(), mutual, list(attributes))

    def count_reversed_pairs(self) -> int:
        """How many pairs have an edge each way, neither of which the file calls mutual."""
        is_arc = np.not_equal(self.sources, self.targets) & np.logical_not(self.mutual)
        arcs = sparse.csr_array((is_arc, (self.sources, self.targets)), (len(self.labels),) * 2)
        return int(arcs.multiply(arcs.T).count_nonzero()) // 2

    def to_graph(self, directed: bool) -> "networkx.Graph":
        import networkx

        graph = networkx.DiGraph() if directed else networkx.Graph()
        nodes = zip(self.labels, self.attributes, strict=True) if self.attributes else self.labels
        graph.add_nodes_from(nodes)
        n, position = len(graph), {label: i for i, label in enumerate(graph)}
        node = np.array([position[label] for label in self.labels])  # 7 and 7.0 are one node
        sources, targets = node[self.sources], node[self.targets]
        if not directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        is_loop = sources == targets
        # A row gives an edge forwards, and perhaps one backwards. Each is coded as one number, so that
        # sorting finds the repeats. A row counts as repeated if it adds no new edge.
        is_given = np.c_[~is_loop, ~is_loop & self.mutual & directed]
        keys = np.c_[sources * n + targets, targets * n + sources][is_given]
        keys, first_seen = np.unique(keys, return_index=True)
        rows = is_given.nonzero()[0]
        useful_rows = np.count_nonzero(np.bincount(rows[first_seen]))
        graph.graph["self_loops_dropped"] = int(is_loop.sum())
        graph.graph["repeated_edges_dropped"] = int((~is_loop).sum() - useful_rows)
        _add_edges(graph, *np.divmod(keys, n))
        return graph


def _add_edges(graph: "networkx.Graph", sources: Any, targets: Any) -> None:
    """Like add_edges_from, which would take longer than all the reading, but filling in a node at a time."""
    labels, n = np.fromiter(graph, object), len(graph)
    attributes = np.fromiter(iter(dict, None), object, len(sources))  # a new dict, shared by an edge's ends
    outgoing = sparse.csr_array((np.arange(len(sources)), (sources, targets)), (n, n))
    predecessors = graph._pred if graph.is_directed() else graph._adj
    for dicts, lists in ((predecessors, outgoing.tocsc()), (graph._adj, outgoing)):
        pairs = zip(labels[lists.indices].tolist(), attributes[lists.data].tolist(), strict=True)
        for neighbours, degree in zip(dicts.values(), np.diff(lists.indptr).tolist(), strict=True):
            neighbours.update(islice(pairs, degree))

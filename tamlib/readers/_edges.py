"""What every reader gives, and the graph that is made of it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    import networkx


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
        is_triangle = (sparse.triu(ties, 1).nnz == 0) != (sparse.tril(ties, -1).nnz == 0)
        pairs = sparse.coo_array(ties + ties.multiply(ties.T))
        once = (pairs.data == 1) | (pairs.row <= pairs.col)
        mutual = pairs.data[once] == 2
        return cls(labels, pairs.row[once], pairs.col[once], not mutual.all(), mutual, [], is_triangle)

    def to_graph(self, directed: bool) -> "networkx.Graph":
        import networkx

        graph = networkx.DiGraph() if directed else networkx.Graph()
        graph.add_nodes_from(
            zip(self.labels, self.attributes, strict=True) if self.attributes else self.labels
        )
        labels, n = np.fromiter(graph, object), len(graph)
        position = {label: i for i, label in enumerate(graph)}
        node = np.array([position[label] for label in self.labels])  # 7 and 7.0 are one node
        sources, targets = node[self.sources], node[self.targets]
        proper = sources != targets
        is_arc = np.c_[proper, proper & self.mutual & directed]
        if not directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        # Each edge is one number, from which repeats are sorted out. A row that adds none is a repeat.
        keys = np.c_[sources * n + targets, targets * n + sources][is_arc]
        keys, first = np.unique(keys, return_index=True)
        useful = np.count_nonzero(np.bincount(is_arc.nonzero()[0][first]))
        graph.graph["self_loops_dropped"] = int((~proper).sum())
        graph.graph["repeated_edges_dropped"] = int(proper.sum() - useful)

        # add_edges_from would take longer than all the reading, so fill the graph's dicts node by node.
        # As there, both ends of an edge share one dict for its attributes.
        shared = np.fromiter(iter(dict, None), object, len(keys))
        forward = sparse.csr_array((np.arange(len(keys)), np.divmod(keys, n)), (n, n))
        for dicts, lists in (
            (graph._pred if directed else graph._adj, forward.tocsc()),
            (graph._adj, forward),
        ):
            pairs = zip(labels[lists.indices].tolist(), shared[lists.data].tolist(), strict=True)
            for neighbours, degree in zip(dicts.values(), np.diff(lists.indptr).tolist(), strict=True):
                neighbours.update(islice(pairs, degree))
        return graph

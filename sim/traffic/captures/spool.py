"""Keeps a capture's edges, so that its file is parsed only once however long it is."""

import weakref
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile

import numpy as np
from zlib_ng import zlib_ng

from lc758xx.sim.signals import Edges
from lc758xx.support.errors import ToolError

# Beyond this many bytes, at about two for each edge, they go to a temporary file.
_IN_MEMORY = 16_000_000


class Spool:
    """Append all the chunks, then iterate as often as needed."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - Closed by the finalizer.
        weakref.finalize(self, self._file.close)
        #: Where each chunk starts in the file, its size there, and how many edges it has.
        self._chunks: list[tuple[int, int, int]] = []

    def append(self, edges: Edges) -> None:
        gaps = np.diff(edges.times, prepend=0)
        packed = zlib_ng.compress(gaps.tobytes() + edges.states.tobytes(), 1)
        self._chunks.append((self._file.tell(), len(packed), len(gaps)))
        try:
            self._file.write(packed)
            self._file.flush()
        except OSError as error:
            raise ToolError(
                f"cannot keep the capture's edges in a temporary file: {error.strerror}; "
                "set TMPDIR to a folder with more room"
            ) from None

    def __iter__(self) -> Iterator[Edges]:
        for start, size, count in self._chunks:
            self._file.seek(start)
            data = zlib_ng.decompress(self._file.read(size))
            gaps = np.frombuffer(data, np.int64, count)
            yield Edges(np.cumsum(gaps), np.frombuffer(data, np.uint8, offset=gaps.nbytes))

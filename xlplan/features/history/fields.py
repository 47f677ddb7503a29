"""Finds the fields of a whole CSV file at once, without making a string of each."""

from functools import cached_property
from typing import Any, NamedTuple, TextIO, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlplan.model.arrays import Flags, Ints

Places: TypeAlias = NDArray[np.signedinteger[Any]]  # of bytes in the text

WIDEST_FIELD = 96  # bytes; every 8 of them cost a pass over the column
MOST_MARKS = 15_000_000  # of separators, or of quotation marks, whose places are all kept
_QUOTE, _CR, _LF, _SPACE, _COLON = b'"\r\n :'
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(9)], dtype=np.uint64)
_STEP = 2**16
_FEW = 2**10  # distinct values to make room for at first; by default it is one for each row


class Unusual(Exception):
    """The file needs the csv module, which reads any dialect and names any fault."""


class Text:
    """UTF-8 with no zero byte, closed with a line break and padded so that any field can be read in whole words."""

    def __init__(self, stream: TextIO) -> None:
        self.data = bytearray()
        while piece := stream.read(_STEP):
            self.data += piece.encode()
        self.size = len(self.data) + 1
        self.data += b"\n".ljust(WIDEST_FIELD + 8, b"\0")
        self.bytes = np.frombuffer(self.data, dtype=np.uint8)
        self.words = np.ndarray((len(self.data) - 7,), "<u8", self.data, strides=(1,))

    def places(self, byte: int) -> Places:
        """Found a piece at a time, since fresh memory costs more than the search."""
        pieces = {start: self.bytes[start : start + _STEP] for start in range(0, self.size, _STEP)}
        counts = [np.count_nonzero(piece == byte) for piece in pieces.values()]
        if sum(counts) > MOST_MARKS:
            raise Unusual
        places = np.empty(sum(counts), dtype=np.int32)
        for (start, piece), part in zip(pieces.items(), np.split(places, np.cumsum(counts)[:-1]), strict=True):
            part[:] = np.flatnonzero(piece == byte) + start
        return places


class Fields(NamedTuple):
    """One stretch of the text for each row."""

    text: Text
    starts: Places
    ends: Places

    def codes(self) -> Ints:
        """Equal for equal fields, and numbered from 0 in the order of their first rows."""
        lengths = self.ends - self.starts
        codes = np.zeros(len(lengths), dtype=np.int64)
        for offset in range(0, lengths.max(initial=0), 8):
            words = self.text.words[offset:][self.starts]
            words &= _MASKS.take(lengths - offset, mode="clip")
            more, distinct = pd.factorize(words, size_hint=_FEW)
            if not offset:
                codes = more
            elif len(distinct) > 1:
                codes = pd.factorize(codes * len(distinct) + more, size_hint=_FEW)[0]
        return codes

    def distinct(self, codes: Ints) -> list[str]:
        """The text of each code."""
        return self.texts(np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1)))

    def texts(self, rows: Ints | slice) -> list[str]:
        data, stretches = self.text.data, zip(self.starts[rows].tolist(), self.ends[rows].tolist(), strict=True)
        return [data[start:end].decode() for start, end in stretches]

    def cut_at_hour(self) -> tuple["Fields", "Fields"]:
        """Before and from the hour, which is the two characters before the first colon. Some fields have none."""
        chars, width = self.text.bytes, int((self.ends - self.starts).max(initial=0)) + 1
        windows = np.lib.stride_tricks.sliding_window_view(chars, width)
        colons = self.starts + (windows[self.starts] == _COLON).argmax(axis=1)
        timed = (colons > self.starts + 2) & (colons < self.ends) & (chars[colons - 1] < 128)
        cuts = np.where(timed, colons - 1 - (chars[colons - 2] < 128), self.ends)  # never inside a character
        return self._replace(ends=cuts), self._replace(starts=cuts)


class Records:
    """The rows below the header that are not blank. Raises Unusual unless quotation marks only enclose whole fields."""

    def __init__(self, stream: TextIO, separator: str, header: int) -> None:
        if not separator.isascii() or separator == " ":
            raise Unusual
        self.text, self.separator = Text(stream), ord(separator)
        chars = self.text.bytes
        if (chars[self.text.places(_CR) + 1] != _LF).any():
            raise Unusual
        breaks = self._unquoted(_LF)
        starts, ends = breaks[header - 1 : -1] + 1, breaks[header:] - (chars[breaks[header:] - 1] == _CR)
        self._marks = self._unquoted(self.separator)
        first = np.searchsorted(self._marks, starts)
        counts = np.diff(first, append=len(self._marks))
        filled: Flags = ends - starts > counts
        self.rows = np.flatnonzero(filled) + header + 1
        self._starts, self._ends, self._first, self._counts = (part[filled] for part in (starts, ends, first, counts))

    def column(self, number: int | None) -> Fields:
        """Counted from 1. A row that is too short, or a column that is None, gives blank fields."""
        if number is None:
            return Fields(self.text, self._ends, self._ends)
        starts = self._starts if number == 1 else np.minimum(self._end_of(number - 1) + 1, self._ends)
        ends, chars = self._end_of(number), self.text.bytes
        if (ends - starts > WIDEST_FIELD).any():
            raise Unusual
        while (padded := (chars[starts] == _SPACE) & (starts < ends)).any():
            starts = starts + padded
        quoted = (chars[starts] == _QUOTE) & (starts < ends)
        return Fields(self.text, starts + quoted, ends - quoted)

    def _end_of(self, number: int) -> Places:
        ends = self._marks.take(self._first + (number - 1), mode="clip")
        return np.where(number <= self._counts, ends, self._ends)

    def _unquoted(self, byte: int) -> Places:
        places = self.text.places(byte)
        return places[np.searchsorted(self._quotes, places) % 2 == 0] if len(self._quotes) else places

    @cached_property
    def _quotes(self) -> Places:
        quotes, chars = self.text.places(_QUOTE), self.text.bytes
        edges = np.isin(np.arange(256), [self.separator, _CR, _LF, 0])  # the padding stands before the first byte
        if len(quotes) % 2 or not (edges[chars[quotes[::2] - 1]].all() and edges[chars[quotes[1::2] + 1]].all()):
            raise Unusual
        return quotes

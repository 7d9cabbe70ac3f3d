"""The text of one picture."""

import unicodedata
from typing import NamedTuple

#: Stands for a digit whose lit dots or strokes are no character.
UNREADABLE = "\N{REPLACEMENT CHARACTER}"


class Reading(NamedTuple):
    #: For each character of the text, all the characters that look like it. The first is the one
    #: that is read, and the others are its twins.
    cells: tuple[str, ...]
    #: The names of the legends that are lit.
    legends: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return "".join(cell[0] for cell in self.cells)

    def shows(self, text: str) -> bool:
        """Whether the glass looks like `text`, apart from blank digits at either end."""
        read = self.text
        cells = self.cells[len(read) - len(read.lstrip(" ")) : len(read.rstrip(" "))]
        # A voiced katakana takes two digits.
        wanted = "".join(
            each if each in "".join(cells) else unicodedata.normalize("NFD", each)
            for each in unicodedata.normalize("NFC", text.strip(" \N{NO-BREAK SPACE}"))
        )
        return len(wanted) == len(cells) and all(map(str.__contains__, cells, wanted))

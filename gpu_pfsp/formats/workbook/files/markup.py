"""The XML parts of a packed workbook, read as a stream so that no tree is held in memory."""

from collections.abc import Callable, Container
from typing import IO
from xml.parsers import expat

Attributes = dict[str, str]

_CHUNK_BYTES = 2**20


class LocalNames(dict[str, str]):
    """Maps a name such as "x:row" to "row". Programs differ in their prefixes and namespaces."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


def parse(
    part: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call the functions at each opening tag, closing tag and piece of text, and close the part."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = _refuse_entity
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    with part:
        while chunk := part.read(_CHUNK_BYTES):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def elements(part: IO[bytes], wanted: Container[str]) -> list[tuple[str, str, Attributes]]:
    """The parent's name, the name and the attributes of each wanted element, without prefixes."""
    found, path, local = [], [""], LocalNames()

    def start(tag: str, attributes: Attributes) -> None:
        if local[tag] in wanted:
            found.append((path[-1], local[tag], {local[k]: v for k, v in attributes.items()}))
        path.append(local[tag])

    def end(tag: str) -> None:
        path.pop()

    parse(part, start, end)
    return found


def is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true")


def _refuse_entity(*declaration: object) -> None:
    """No spreadsheet declares entities, and a few of them can unfold to gigabytes."""
    raise ValueError("it declares XML entities")

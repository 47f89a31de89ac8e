"""JSON and XML, parsed within limits. No entity is resolved, and nothing is fetched."""

import json
from collections.abc import Callable, Container
from typing import Any
from xml.parsers import expat

from scenarios.importers.files.source import Source

_DEEPEST = 200
_PIECE = 1 << 22


def parse_json(source: Source) -> Any:
    mend = "save or export it again"
    try:
        return json.loads(source.text, parse_float=_whole_if_possible)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is cut short or damaged ({error.msg}); {mend}", f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise source.error(f"the JSON is nested too deeply, or holds an endless number; {mend}") from None


def _whole_if_possible(text: str) -> float:
    """Scripts write command 16 as 16.0."""
    number = float(text)
    return int(number) if number.is_integer() else number


def parse_xml(
    source: Source,
    opened: Callable[[str, dict[str, str], int], None],
    closed: Callable[[str, str, str], None],
    only: Container[str] | None = None,
) -> None:
    """Calls `opened(tag, attributes, line)` and `closed(tag, text, parent)`, with tags that have no prefix.

    `only` spares a long log the calls of `opened` for all other tags.
    """
    source.noun = "line"
    parser, parents, pieces = expat.ParserCreate(), [""], list[str]()
    first = source.text.index("<")  # a declaration must come first, but editors put blank lines before it
    lines_before = source.text.count("\n", 0, first)

    def refuse(problem: str) -> None:
        raise source.error(problem, source.at(parser.CurrentLineNumber + lines_before))

    def start(tag: str, attributes: dict[str, str]) -> None:
        parents.append(tag := tag.rpartition(":")[2] if ":" in tag else tag)
        if len(parents) > _DEEPEST:
            refuse(f"elements are nested deeper than the limit of {_DEEPEST}; export it again")
        pieces.clear()
        if only is None or tag in only:
            opened(tag, attributes, parser.CurrentLineNumber + lines_before)

    def end(_: str) -> None:
        closed(parents.pop(), "".join(pieces).strip(), parents[-1])
        pieces.clear()

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, pieces.append
    parser.EntityDeclHandler = lambda *_: refuse("it declares an entity, which is never resolved; remove its DOCTYPE")
    try:
        for place in range(first, len(source.text), _PIECE):
            parser.Parse(source.text[place : place + _PIECE], False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        refuse(f"the XML is cut short or damaged ({expat.ErrorString(error.code)}); save or export it again")
    except (LookupError, UnicodeError):
        refuse("its encoding cannot be read; save it as UTF-8")

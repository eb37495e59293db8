"""Read XML element by element, so that a large file is never in memory as a whole.

The caller names the tags that it needs, and receives an `Element` for each. Namespace prefixes are
removed from tags. For safety, no external document is fetched, and a file that declares entities or
is nested too deeply is refused.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.parsers import expat  # nosec B407  # entities are refused below; expat fetches nothing

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..common.progress import Progress
from .streams import opened

# The number of bytes that are parsed at once.
BLOCK_BYTES = 1 << 18
# The deepest nesting of elements that is accepted.
MAX_DEPTH = 200


class Element(NamedTuple):
    """A complete XML element. `parents` holds the enclosing elements, outermost first."""

    tag: str
    attributes: dict[str, str]
    text: str
    line: int
    parents: tuple[tuple[str, dict[str, str]], ...]

    @property
    def parent(self) -> str:
        return self.parents[-1][0] if self.parents else ""

    def within(self, tag: str) -> dict[str, str] | None:
        """Return the attributes of the nearest enclosing element with this tag, if there is one."""
        return next(
            (attributes for name, attributes in reversed(self.parents) if name == tag), None
        )


def elements(
    stream: IO[bytes], source: str, tags: set[str], progress: Progress
) -> Iterator[Element]:
    """Yield the elements with these tags as they end, so children come before their parents."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack: list[tuple[str, dict[str, str]]] = []
    starts: list[int] = []
    text: list[str] = []
    ended: list[Element] = []
    bytes_since_tag = 0

    def refuse(cause: str) -> InputError:
        return InputError(tr("{}, row {}: {}", source, parser.CurrentLineNumber, cause))

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal bytes_since_tag
        bytes_since_tag = 0
        stack.append((name.rpartition(":")[2], attributes))
        starts.append(parser.CurrentLineNumber)
        text.clear()
        if len(stack) > MAX_DEPTH:
            raise refuse(tr("the XML is nested too deeply."))

    def end(name: str) -> None:
        (tag, attributes), line = stack.pop(), starts.pop()
        if tag in tags:
            ended.append(
                Element(
                    tag=tag,
                    attributes=attributes,
                    text="".join(text),
                    line=line,
                    parents=tuple(stack),
                )
            )
        text.clear()

    def entity(*declaration: Any) -> None:
        raise refuse(
            tr(
                "the XML declares an entity, and entities are not expanded. Save the file without "
                "ENTITY declarations."
            )
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text.append
    parser.EntityDeclHandler = entity
    while True:
        progress.check()
        block = stream.read(BLOCK_BYTES)
        require_within(source, "line", bytes_since_tag)
        bytes_since_tag += len(block)
        try:
            parser.Parse(block, not block)
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise refuse(tr("the XML cannot be read ({}).", error)) from None
        yield from ended
        ended.clear()
        if not block:
            return


def file_elements(path: Path, tags: set[str], progress: Progress) -> Iterator[Element]:
    """Yield the elements with these tags from a plain or compressed XML file."""
    with opened(path) as stream:
        yield from elements(stream, path.name, tags, progress)


def attribute(element: Element, name: str, source: str) -> str:
    """Return the value of a required attribute. Raise InputError if the element lacks it."""
    if name not in element.attributes:
        cause = tr("<{}> lacks the attribute {!r}.", element.tag, name)
        raise InputError(tr("{}, row {}: {}", source, element.line, cause))
    return element.attributes[name]

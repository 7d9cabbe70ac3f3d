"""Reading an SVG file so that only shapes, text and their paint remain.

Everything is rebuilt from an allow-list: what is not named here does not reach the result.
"""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

import tinycss2
from defusedxml import DefusedXmlException, ElementTree

from lc758xx.support.errors import InputError
from lc758xx.support.files import open_binary, read_text

NAMESPACE = "http://www.w3.org/2000/svg"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ELEMENTS = _names("""
    svg g defs symbol use style path rect circle ellipse line polyline polygon text tspan
    linearGradient radialGradient stop clipPath
""")
#: Links and conditional containers. They become groups, which keeps their contents.
_WRAPPERS = _names("a switch")
#: Elements that draw nothing, and are removed without a note.
_NOTES = _names("title desc metadata")
#: Allowed as attributes and in CSS.
_PROPERTIES = _names("""
    color display visibility opacity fill fill-opacity fill-rule stroke stroke-width stroke-opacity
    stroke-linecap stroke-linejoin stroke-miterlimit stroke-dasharray stroke-dashoffset paint-order
    stop-color stop-opacity clip-path clip-rule font-family font-size font-style font-weight
    letter-spacing word-spacing text-anchor dominant-baseline
""")
_GEOMETRY = _names("""
    x y dx dy x1 y1 x2 y2 cx cy r rx ry fx fy width height d points transform viewBox offset
    preserveAspectRatio gradientUnits gradientTransform spreadMethod clipPathUnits textLength
    lengthAdjust
""")
_COLOUR_FUNCTIONS = _names("rgb rgba hsl hsla")
_PLAIN_TOKENS = _names("whitespace ident hash number percentage dimension string literal")
_PLAIN_GEOMETRY = re.compile(r"[\w\s.,+\-%()]*")
_PLAIN_SELECTOR = re.compile(r"[\w\s.,#*>-]+")
_LEGACY_ENCODING = re.compile(r"""<\?xml[^>]*\bencoding\s*=\s*["'](?!utf)([\w.-]+)""", re.I)
_LOCAL_LINK = re.compile(r"#[\w.:-]+")

# Editors store a traced photograph in the file, even if it is hidden.
_MAX_CHARACTERS = 64_000_000
_MAX_ENTITY_CHARACTERS = 1_000_000
_MAX_SHAPES = 50_000
_MAX_DEPTH = 64


def read_svg(path: Path) -> tuple[Element, list[str]]:
    """The cleaned drawing, with plain tag names, and the kinds of content that were removed."""
    text = read_text(path, limit=_MAX_CHARACTERS)
    try:
        parser = _Parser(text)
        parser.feed(_in_declared_code_page(path, text))
        root = parser.close()
    except ParseError as error:
        reason = f"not an SVG file: {ErrorString(error.code)}"
        raise InputError(reason, file=path, line=error.position[0]) from None
    except DefusedXmlException:
        reason = "its XML entities hold more than plain text; save it as plain SVG"
        raise InputError(reason, file=path) from None
    except (LookupError, ValueError) as error:
        raise InputError(f"not an SVG file: {error}", file=path, line=1) from None
    if _tag(root) != "svg":
        raise InputError("not an SVG file: its outermost element is not <svg>", file=path)

    cleaner = _Cleaner(path)
    drawing = cleaner.copy(root, "svg", depth=0)
    _check_size(drawing, path)
    return drawing, sorted(cleaner.removed)


class _Parser(ElementTree.DefusedXMLParser):
    """Allows entities that stand for a little plain text, as Illustrator's namespaces do."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._uses, self._size = Counter(re.findall(r"&([^\s&;]+);", text)), 0

    def defused_entity_decl(
        self, name: str, is_parameter: bool, value: str | None, *rest: Any
    ) -> None:
        self._size += len(value or "") * self._uses[name]
        is_plain = value is not None and not is_parameter and not re.search("[&<]", value)
        if not is_plain or self._size > _MAX_ENTITY_CHARACTERS:
            super().defused_entity_decl(name, is_parameter, value, *rest)


def _in_declared_code_page(path: Path, text: str) -> str:
    """Decode the file again in the code page that it declares, unless it is Unicode."""
    if declared := _LEGACY_ENCODING.match(text):
        with open_binary(path) as stream:
            raw = stream.read()
        try:
            raw.decode()
        except UnicodeDecodeError:
            if b"\0" not in raw:  # A zero byte means that an editor saved it as UTF-16.
                return raw.decode(declared[1], "replace")
    return text


def _tag(element: Element) -> str:
    return element.tag.removeprefix(f"{{{NAMESPACE}}}")


class _Cleaner:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.removed: set[str] = set()

    def copy(self, source: Element, tag: str, depth: int) -> Element:
        if depth > _MAX_DEPTH:
            raise InputError(f"elements are nested more than {_MAX_DEPTH} deep", file=self._path)
        copy = Element(tag)
        for name, value in source.attrib.items():
            name = "href" if name == _XLINK_HREF else name
            if (kept := self._attribute(name, value)) is not None:
                copy.set(name, kept)
        if tag == "style":
            copy.text = self._style_sheet(source.text or "")
            return copy
        has_text = tag in ("text", "tspan")
        copy.text = source.text if has_text else None
        for child in source:
            name = "g" if _tag(child) in _WRAPPERS else _tag(child)
            if name in _ELEMENTS:
                copy.append(self.copy(child, name, depth + 1))
                copy[-1].tail = child.tail if has_text else None
            elif name not in _NOTES and not name.startswith("{"):  # Editors' own elements.
                self.removed.add(f"<{name}>")
        return copy

    def _attribute(self, name: str, value: str) -> str | None:
        if name in ("id", "class"):
            return value
        if name == "style":
            return self._declarations(value)
        if name in _GEOMETRY and _PLAIN_GEOMETRY.fullmatch(value):
            return value
        if name in _PROPERTIES and self._is_plain(tinycss2.parse_component_value_list(value)):
            return value
        if name == "href":
            if _LOCAL_LINK.fullmatch(value):
                return value
            self.removed.add("outside references")
        elif name.lower().startswith("on"):
            self.removed.add("event handlers")
        return None

    def _style_sheet(self, text: str) -> str:
        rules = []
        for rule in tinycss2.parse_stylesheet(text, skip_comments=True, skip_whitespace=True):
            selector = _selector(rule.prelude) if rule.type == "qualified-rule" else ""
            if _PLAIN_SELECTOR.fullmatch(selector):
                rules.append(f"{selector}{{{self._declarations(rule.content)}}}")
            else:
                self.removed.add("CSS beyond plain rules")
        return "".join(rules)

    def _declarations(self, source: str | list[Any]) -> str:
        items = tinycss2.parse_declaration_list(source, skip_comments=True, skip_whitespace=True)
        return "".join(
            f"{item.lower_name}:{tinycss2.serialize(item.value).strip()};"
            for item in items
            if item.type == "declaration"
            and item.lower_name in _PROPERTIES
            and self._is_plain(item.value)
        )

    def _is_plain(self, tokens: Iterable[Any]) -> bool:
        """Whether a CSS value holds only words, numbers, colours and links within the file."""
        for token in tokens:
            if token.type == "function" and token.lower_name in _COLOUR_FUNCTIONS:
                plain = all(argument.type in _PLAIN_TOKENS for argument in token.arguments)
            elif token.type == "function" and token.lower_name == "url":
                link = [getattr(argument, "value", "") for argument in token.arguments]
                plain = len(link) == 1 and bool(_LOCAL_LINK.fullmatch(str(link[0])))
            elif token.type == "url":
                plain = bool(_LOCAL_LINK.fullmatch(token.value))
            else:
                plain = token.type in _PLAIN_TOKENS
            if not plain:
                self.removed.add("outside references")
                return False
        return True


def _selector(tokens: list[Any]) -> str:
    plain = all(token.type in _PLAIN_TOKENS for token in tokens)
    return tinycss2.serialize(tokens).strip() if plain else ""


def _check_size(drawing: Element, path: Path) -> None:
    """Refuse links that loop, or that multiply a small file into an enormous drawing."""
    by_link = {f"#{element.get('id')}": element for element in reversed(list(drawing.iter()))}
    counts: dict[Element, int] = {}

    def count(element: Element, depth: int) -> int:
        if depth > 2 * _MAX_DEPTH:
            raise InputError("its links loop, or nest too deeply", file=path)
        if element not in counts:
            target = by_link.get(element.get("href", ""))
            inner = [*element] if target is None else [*element, target]
            counts[element] = 1 + sum(count(child, depth + 1) for child in inner)
        return counts[element]

    if count(drawing, 0) > _MAX_SHAPES:
        raise InputError(f"it draws more than {_MAX_SHAPES:,} shapes", file=path)

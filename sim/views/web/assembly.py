"""Puts a page's data, styles and scripts together in one file that needs no network."""

import json
from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

#: All of a page's scripts share one scope, and each uses only those before it.
_SHARED_SCRIPTS = ("basics", "quantity", "plot", "glass", "bits", "traces", "matrix")


def assemble(
    package: str,
    scripts: Iterable[str],
    *,
    title: str,
    data: dict[str, Any],
    webassembly: bool = False,
) -> str:
    """Build a page from the page.html, page.css and `scripts` of `package`.

    The scripts read `data` from the element `#data`. With `webassembly`, the page's content
    security policy lets them compile a WebAssembly module.
    """
    shared = (_asset(__package__, f"js/{name}.js") for name in _SHARED_SCRIPTS)
    script = "\n".join([*shared, *(_asset(package, f"js/{name}.js") for name in scripts)])
    script_sources = f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'"
    if webassembly:
        script_sources += " 'wasm-unsafe-eval'"
    head = Template(_asset(__package__, "head.html")).substitute(
        title=escape(title),
        style=_asset(__package__, "shared.css") + _asset(package, "page.css"),
        script_sources=script_sources,
    )
    page = Template(_asset(package, "page.html"))
    return page.substitute(head=head, data=_inert_json(data), script=script)


def _asset(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def _inert_json(data: dict[str, Any]) -> str:
    """JSON in which no string can end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")

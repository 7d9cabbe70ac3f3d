"""The lc758xx command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lc758xx.cli import terminal
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.stopping import stopping_cleanly
from lc758xx.support.text import escaped

# Each is a function of the same name in a module of the same name.
COMMANDS = (
    "demo",
    "parts",
    "run",
    "decode",
    "identify",
    "panel",
    "firmware",
    "playground",
    "export",
    "build",
    "adapter",
    "glass",
    "monitor",
    "walk",
    "font",
    "examples",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version  # Too slow to import for every command.

        print(f"lc758xx {version('lc758xx')}")
        raise typer.Exit


@contextmanager
def _escaping_usage_errors() -> Iterator[None]:
    """Typer prints these itself, in colour, and they quote the command line."""
    try:
        yield
    except Exception as error:  # Their class differs from one version of Typer to the next.
        missing = type(error).__name__ == "MissingParameter"
        if missing and getattr(vars(error).get("param"), "name", None) == "part":
            vars(error)["message"] = "`lc758xx identify FILE` finds the part from a capture."
        if isinstance(message := getattr(error, "message", None), str):
            vars(error)["message"] = escaped(message)
        raise


class _Commands(TyperGroup):
    def make_context(self, *arguments: Any, **keywords: Any) -> Any:
        with _escaping_usage_errors():
            return super().make_context(*arguments, **keywords)

    def invoke(self, ctx: Any) -> Any:
        with _escaping_usage_errors():
            return super().invoke(ctx)


def create_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )

    @app.callback()
    def lc758xx(
        _: Annotated[
            bool, typer.Option("--version", help="Show the version.", callback=_show_version)
        ] = False,
    ) -> None:
        """The LC758xx LCD controllers: simulate them, check traffic, build bitstreams."""

    for name in commands:
        command = getattr(import_module(f"lc758xx.cli.{name}"), name)
        app.command()(terminal.guarded()(command))
    return app


def main() -> None:
    # Nothing here multiplies large matrices, and starting the threads slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The cycle collector's passes over the imported modules would add a quarter to a `decode`.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Loading only the chosen command keeps Amaranth and matplotlib off the quick paths.
    first = "".join(sys.argv[1:2])
    chosen = (first,) if first in COMMANDS else () if first == "--version" else COMMANDS
    try:
        with stopping_cleanly():
            create_app(chosen)(prog_name="lc758xx")
    except KeyboardInterrupt:  # While the command's modules load. Later, Typer does the same.
        sys.exit(130)
    except (InputError, ToolError) as error:
        print(escaped(f"error: {error}"), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:  # Such as a full disk behind standard output.
        print(escaped(f"error: {error}"), file=sys.stderr)
        with suppress(OSError):
            sys.stdout.close()  # Or Python would try to flush it again, and complain.
        sys.exit(1)

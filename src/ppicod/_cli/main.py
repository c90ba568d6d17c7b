"""The `ppicod` command. Its modules import the library inside functions, so that --help is instant."""

import gc
import os
import signal
import sys
from copy import copy
from typing import Annotated, Any, cast

import typer
from typer.core import TyperCommand, TyperGroup

from ppicod import __version__
from ppicod._cli import (
    broadcasting,
    compiling,
    experimenting,
    inspecting,
    nights,
    outputs,
    refereeing,
    solving,
    terminal,
)
from ppicod._errors import CheckError, InputError, Unsettled
from ppicod._machine import hide_blas_from_numba


class _PlainHelp:
    """Shows --help as a switch, like `options.switch`."""

    def get_help_option(self, context: Any) -> Any:
        if option := cast(Any, super()).get_help_option(context):
            option.metavar = ""
        return option


class _Command(_PlainHelp, TyperCommand):
    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        """The parser would keep only the last value of an option that takes one."""
        parser = self.make_parser(context)
        singles = [copy(p) for p in self.params if p.param_type_name == "option" and not p.multiple]
        for option in singles:
            option.multiple = True
            option.add_to_parser(parser, context)
        given = parser.parse_args(list(args))[0]
        for option in singles:
            if len(values := list(dict.fromkeys(given.get(option.name or "", ())))) > 1:
                both = " and ".join(option.opts[:1] + option.secondary_opts if option.secondary_opts else values)
                raise InputError(f"{option.opts[0]} is given more than once, as {both}; keep one.")
        return super().parse_args(context, args)

    def invoke(self, context: Any) -> Any:
        with outputs.naming_the_stale():
            return super().invoke(context)


class _Group(_PlainHelp, TyperGroup):
    pass


app = typer.Typer(cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _command in (
    solving.solve,
    inspecting.show,
    inspecting.verify,
    refereeing.cnf,
    refereeing.compare,
    inspecting.info,
    experimenting.generate,
    experimenting.reproduce,
    broadcasting.encode,
    broadcasting.decode,
    broadcasting.decoder,
    broadcasting.advance,
    nights.forecast,
    nights.replay,
    experimenting.sweep,
):
    app.command(cls=_Command)(_command)
app.command("compile", cls=_Command)(compiling.compile_kernels)


def _version(asked: bool) -> None:
    if asked:
        terminal.print_result(f"ppicod {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Preferential pliable index coding: fewer transmissions against better ranks."""


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        with terminal.attached():
            app(arguments, prog_name="ppicod")
    except SystemExit as ending:
        return int(ending.code or 0)
    except (InputError, CheckError) as error:
        terminal.print_notice(f"Error: {error}")
        return 2 if isinstance(error, InputError) else 3 if isinstance(error, Unsettled) else 1
    except MemoryError:
        terminal.print_notice("Error: Out of memory; try a smaller problem, --max-length, or fewer --jobs.")
        return 2
    except OSError as error:  # Every file with a name has its own handler.
        if error.filename is not None or error.errno is None:
            raise
        return terminal.abandon_output(error)
    except KeyboardInterrupt:
        return outputs.INTERRUPTED
    return 0


def main() -> None:
    # Only small floating-point matrices are multiplied here, and starting the threads for it takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Clean up, and keep results, as for Ctrl-C.
    gc.set_threshold(50_000)  # Loading Numba makes many objects and no garbage.
    if "sweep" not in sys.argv and not any(":" in word for word in sys.argv[1:]):  # A user's own method may need it.
        hide_blas_from_numba()
    status = run(sys.argv[1:])
    if status == outputs.INTERRUPTED and "ppicod._jit.clock" in sys.modules:
        from ppicod._jit.clock import compilation

        if compilation.is_running:  # Everything is written, and a normal exit would wait for the compiler.
            os._exit(status)
    gc.freeze()
    sys.exit(status)

"""`ppicod compile`."""

from ppicod._cli import terminal
from ppicod._errors import InputError


def compile_kernels() -> None:
    """Build every kernel now, so that no later run has to."""
    from ppicod._broadcast.symbols import sums_of_symbols
    from ppicod._formats.read.text.blocks import the_reader_of_large_files
    from ppicod._jit.assistant import assistant
    from ppicod._jit.clock import compilation
    from ppicod._machine import usable_cores
    from ppicod._nights.caches import the_caches
    from ppicod._solvers.rehearsals import REHEARSALS

    rehearsals = (sums_of_symbols, the_reader_of_large_files, the_caches, *REHEARSALS)
    compilation.is_announced, missed, unsaved = True, compilation.missed, compilation.unsaved
    assistant.expect(reversed(rehearsals) if usable_cores() > 1 else ())  # The two meet in the middle.
    try:
        with terminal.progress_bar(len(rehearsals)) as begin:
            for rehearsal in rehearsals:
                begin("compiling " + rehearsal.__name__.replace("_", " "))
                rehearsal()
                if compilation.unsaved > unsaved:
                    raise InputError(
                        "The compiled kernels cannot be kept, since no cache folder takes them; set NUMBA_CACHE_DIR "
                        "to a writable folder with 50 MB of room, here and for later runs."
                    )
    finally:
        assistant.dismiss()
    terminal.print_result(
        "Every kernel " + ("is now compiled." if compilation.missed > missed else "was compiled already.")
    )

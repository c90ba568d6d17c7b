"""The stand-alone decoder: the modules of `portable`, joined into one file."""

import ast
import inspect
import textwrap

from ppicod import __version__, _file_names
from ppicod._broadcast.portable import elimination, header, holdings, paths, program, raptor, work

_TITLE = f'''#!/usr/bin/env python3
"""Decodes broadcasts of ppicod {__version__} and earlier, with nothing but the standard library of Python 3.8 or later.

Run it with -h for its options. Each message is checked against its SHA-256 before it gets its name, names cannot leave
the output folder, files are handled a block at a time, and no file is ever replaced. It does not salvage damaged
rows: ppicod decode does that. Bundles also need version 2 of the package raptorq.

This file is part of ppicod, under the MIT licence.
"""
'''
_ERRORS = '''
class InputError(ValueError):
    """A file or an option cannot be used."""


class CheckError(ValueError):
    """The broadcast is damaged, or does not give what was asked for."""
'''
_END = '\nif __name__ == "__main__":\n    sys.exit(main())\n'
_RULE = "# " + "-" * 118


def decoder_source() -> str:
    plain, names, parts = set[str](), dict[str, set[str]](), []
    for module in (_file_names, paths, header, work, elimination, holdings, raptor, program):
        source = inspect.getsource(module)
        imports = [node for node in ast.parse(source).body if isinstance(node, ast.Import | ast.ImportFrom)]
        for node in imports:
            into = plain if isinstance(node, ast.Import) else names.setdefault(str(node.module), set())
            into.update(alias.name for alias in node.names)
        comment = textwrap.indent(inspect.getdoc(module) or "", "# ", lambda _: True).replace("# \n", "#\n")
        body = "\n".join(source.splitlines()[imports[-1].end_lineno :]).strip()
        parts.append(f"\n{_RULE}\n{comment}\n{_RULE}\n\n{body}\n")
    lines = ["from __future__ import annotations", "", *(f"import {name}" for name in sorted(plain))]
    lines += [
        f"from {home} import {', '.join(sorted(names[home]))}"
        for home in sorted(names)
        if not home.startswith(("ppicod", "__future__"))
    ]
    return "\n".join([_TITLE, *lines, "", _ERRORS, *parts, _END])

"""The `rgr` command: thin, over the functions of `grader.workflows`."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from keyword import iskeyword

from grader.cli.arguments import build_parser
from grader.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, or 1 if `lint` found faults, or 2 for unusable input.

    For example, `main(["solve", "pipeline", "--variant", "1"])` prints one key.
    """
    if arguments is None:
        _restart_in_utf8()
        # Else Python would spend a quarter of a second collecting garbage on its way out.
        atexit.register(gc.freeze)
        # Some libraries load NumPy, whose idle threads would spin on the workers' cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows, or under the C locale, could not hold Russian or λ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # A run builds many small objects and keeps them: frequent collections would find nothing.
    gc.set_threshold(500_000, 2)
    try:
        parser = build_parser()
        call = parser.parse_args(arguments)
        if not call.command:
            parser.print_help()
            return 2
        from grader.cli import commands

        return getattr(commands, call.command + "_" * iskeyword(call.command))(call) or 0
    except InputError as error:
        print(f"Ошибка. {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("Прервано. Записанное раньше цело; команду можно повторить.", file=sys.stderr)
        return 130


def _restart_in_utf8() -> None:
    """Start Python again in UTF-8 mode if the locale can't name a file in Russian."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        command = [sys.executable, "-X", "utf8", *sys.orig_argv[1:]]
        os.execve(sys.executable, command, os.environ | {"PYTHONUTF8": "1"})

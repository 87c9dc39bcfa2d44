"""The `seatrial` command. Each command loads the engine itself, so the app starts quickly."""

import gc
import os
import sys
import warnings

from seatrial.api import InputError, suggestion

COMMANDS = [
    "new",
    "check",
    "run",
    "runs",
    "stop",
    "rank",
    "export",
    "report",
    "tune",
    "triage",
    "factors",
    "advise",
]


def main() -> None:
    # Our own processes fill the cores; a BLAS thread pool only slows the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and grids make many lasting objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    warnings.formatwarning = lambda message, *_, **__: f"{message}\n"
    try:
        _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except InputError as error:
        from seatrial.api.progress import printable

        print(f"seatrial: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        gc.freeze()  # or the interpreter would collect them all before it exits


def _dispatch(arguments: list[str]) -> None:
    studies = [argument for argument in arguments if argument != "--ascii"]
    if studies and (studies[0] in COMMANDS or studies[0].startswith("-")):
        from seatrial_tui.cli.commands import commands

        commands(studies, prog_name="seatrial")
        return
    from seatrial.api.folders import find_study

    if len(studies) > 1:
        raise InputError(f"there is no command '{studies[0]}'. {suggestion(studies[0], COMMANDS)}")
    path = find_study(studies[0]) if studies else None
    if not sys.stdin.isatty() or not sys.stdout.isatty():
        raise InputError(
            "the app needs a terminal (over SSH, use ssh -t). "
            "See `seatrial --help` for the commands."
        )
    from seatrial_tui.app import SeatrialApp

    app = SeatrialApp(path, ascii_only="--ascii" in arguments)
    app.run()
    if farewell := app.farewell():
        print(farewell, flush=True)
    os._exit(app.return_code or 0)  # a background thread may be deep in the compiler

"""The entry point of the process. It provides for Ctrl-C before it imports anything, since imports take a while."""

import os
import signal
import sys

INTERRUPTED_EXIT_CODE = 130


def main() -> None:
    """Run the command line, and end with one calm sentence if Ctrl-C stops it."""
    was_interrupted = False

    def interrupt(_signal_number: int, _frame: object) -> None:
        nonlocal was_interrupted
        was_interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from scootroute.cli import main as run

        run()
    except BaseException as error:
        code = _exit_code(error)
        # An import that is interrupted may fail in any way, so every failure after Ctrl-C is put down to it.
        is_stopped_by_user = code == INTERRUPTED_EXIT_CODE or (was_interrupted and bool(code))
        if not is_stopped_by_user:
            raise
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        print("Stopped by Ctrl-C. Every file is whole: as it was, or new.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED_EXIT_CODE)  # without waiting for threads that still compute


def _exit_code(error: BaseException) -> int | str | None:
    if isinstance(error, SystemExit):
        return error.code
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED_EXIT_CODE
    return 1


if __name__ == "__main__":
    main()

"""The process. Nothing is imported before Ctrl-C and a broken output are provided for."""

import os
import signal
import sys

INTERRUPTED = 130


def main() -> None:
    interruptions = []

    def interrupt(number: int, _frame: object) -> None:
        interruptions.append(number)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from scootroute.cli import main as run

        run()
    except BaseException as error:
        # An import that is interrupted may fail in any way.
        code = (
            error.code if isinstance(error, SystemExit) else INTERRUPTED if isinstance(error, KeyboardInterrupt) else 1
        )
        if code != INTERRUPTED and not (interruptions and code):
            raise
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        print("Stopped by Ctrl-C. Every file is whole: as it was, or new.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED)  # without waiting for threads that still compute


if __name__ == "__main__":
    main()

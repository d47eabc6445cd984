"""The `poised` command, which is also `python -m poised`."""

import signal
import sys

from poised import _core


def main() -> int:
    # The command answers Ctrl-C itself. Python's handler would add a traceback afterwards.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["poised", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

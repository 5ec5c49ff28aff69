"""The `graybit` command, which is also `python -m graybit`."""

import signal
import sys

from . import _engine


def main() -> int:
    # Let Ctrl-C kill the process. Python's own handler would act only after the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _engine.run_command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())

import shutil
import sys
import time

LINE_SECONDS = 5


class Progress:
    """One line on standard error: drawn over in a terminal or a notebook, and printed now and then elsewhere."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.width = 0
        self.due = 0.0

    def show(self, text: str) -> None:
        if self.quiet:
            return
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            text = text[: shutil.get_terminal_size().columns - 1]
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(text)
        elif time.monotonic() >= self.due:
            self.due = time.monotonic() + LINE_SECONDS
            print(text, file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        if not self.quiet:
            self.clear()
            print("note:", text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
            self.width = 0

"""The one JVM, and the protocol of docs/protocol.md."""

import atexit
import contextlib
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import deque
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, cast

from ._errors import InputError, LostError, MarketloopError
from ._progress import Progress

PROTOCOL = 1
STOP_SECONDS = 5
EXIT_SECONDS = 25
Message = dict[str, Any]


def launcher() -> tuple[list[str], dict[str, str]]:
    """The command and its environment: MARKETLOOP_COMMAND, or else this package's own copy, or else the checkout's."""
    here = Path(__file__).resolve().parent
    environment = dict(os.environ)
    if named := environment.get("MARKETLOOP_COMMAND"):
        return [named], environment
    if not (here / "runtime").is_dir():
        return ["sh", str(here.parents[2] / "marketloop")], environment
    # pip would not remove class archives that were made among the package's files.
    environment["MARKETLOOP_USER_CACHE"] = "1"
    script = str(here / "runtime" / "marketloop")
    return [script + ".cmd"] if os.name == "nt" else ["sh", script], environment


class Jvm:
    """Its threads alone touch the pipes, so Ctrl-C never cuts a message in two."""

    def __init__(self) -> None:
        command, environment = launcher()
        try:
            # In a session of its own, it does not get the Ctrl-C that is meant for one call.
            self.process = subprocess.Popen(
                [*command, "session", "--scratch", str(scratch())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            raise MarketloopError(f"marketloop cannot be started: {error}") from None
        self.numbers = itertools.count(1)
        self.outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self.inboxes: dict[str, SimpleQueue[Message]] = {}
        self.last_words: deque[str] = deque(maxlen=20)
        self.death: Message | None = None
        self.listener = threading.Thread(target=self._pass_on_errors, daemon=True)
        self.listener.start()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def alive(self) -> bool:
        return self.death is None and self.process.poll() is None

    def tell(self, request: Message) -> None:
        """Sends a request, and does not wait. It is safe in a finalizer."""
        self.outbox.put(json.dumps(request).encode() + b"\n")

    def call(self, request: Message, quiet: bool = False) -> Message:
        number = str(next(self.numbers))
        inbox = self.inboxes[number] = SimpleQueue()
        progress = Progress(quiet)
        try:
            if self.death:
                inbox.put(self.death)
            self.tell({**request, "id": number})
            while not {"reply", "error"} & (message := inbox.get()).keys():
                if "note" in message:
                    progress.note(message["note"])
                else:
                    progress.show(message["progress"])
        except BaseException:
            self._cancel(number, inbox)
            raise
        finally:
            del self.inboxes[number]
            progress.clear()
        if "error" in message:
            raise {"input": InputError, "lost": LostError}.get(message["error"], MarketloopError)(message["message"])
        return cast(Message, message["reply"])

    def _cancel(self, number: str, inbox: SimpleQueue[Message]) -> None:
        """Work that does not stop soon, or by a second Ctrl-C, ends with its JVM."""
        self.tell({"do": "cancel", "id": number})
        ended = threading.Timer(STOP_SECONDS, inbox.put, [{}])
        message: Message = {}
        try:
            ended.start()
            while (message := inbox.get()) and not {"reply", "error"} & message.keys():
                pass
        finally:
            ended.cancel()
            if not {"reply", "error"} & message.keys():
                self.process.kill()
                self.process.wait()
            elif "handle" in message.get("reply", {}):
                self.tell({"do": "close", "handle": message["reply"]["handle"]})

    def close(self) -> None:
        self.tell({"do": "quit"})
        self.outbox.put(None)
        try:
            self.process.wait(EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self.process.stdin) as pipe:
            while (line := self.outbox.get()) is not None:
                pipe.write(line)
                pipe.flush()

    def _read(self) -> None:
        with cast(IO[bytes], self.process.stdout) as pipe:
            for line in pipe:
                if not line.startswith(b"{") or not line.endswith(b"}\n"):
                    # Java itself says here why it cannot start.
                    self.last_words.append(line.decode(errors="replace"))
                    continue
                message = json.loads(line)
                if message.get("protocol", PROTOCOL) != PROTOCOL:
                    self.last_words.append(f"It speaks protocol {message['protocol']}, and this package {PROTOCOL}.")
                    self.process.kill()
                    break
                if inbox := self.inboxes.get(message.get("id", "")):
                    inbox.put(message)
        code = self.process.wait()
        self.outbox.put(None)
        self.listener.join(1)
        said = f"marketloop's JVM ended with code {code}, and the next call starts another. {''.join(self.last_words)}"
        self.death = {"error": "failure", "message": said.strip()}
        for waiting in list(self.inboxes.values()):
            waiting.put(self.death)

    def _pass_on_errors(self) -> None:
        with cast(IO[bytes], self.process.stderr) as pipe:
            for line in pipe:
                self.last_words.append(line.decode(errors="replace"))
                print(self.last_words[-1], end="", file=sys.stderr, flush=True)


_lock = threading.RLock()
_jvm: Jvm | None = None
_scratch: Path | None = None


def scratch() -> Path:
    """A folder for tables, which only this user can read. The JVM deletes it if this process is killed."""
    global _scratch
    with _lock:
        if _scratch is None or not _scratch.is_dir():
            _scratch = Path(tempfile.mkdtemp(prefix="marketloop-session"))
        return _scratch


def jvm() -> Jvm:
    global _jvm
    with _lock:
        if _jvm is None or not _jvm.alive():
            _jvm = Jvm()
        return _jvm


def restart() -> None:
    """Ends the JVM, and any run in it. The next call starts another, which reads MARKETLOOP_JAVA_OPTS again."""
    global _jvm
    with _lock:
        ending, _jvm = _jvm, None
    if ending:
        ending.close()


@atexit.register
def _end() -> None:
    restart()
    if _scratch:
        shutil.rmtree(_scratch, ignore_errors=True)


def _forget() -> None:
    """A forked child has its own JVM, and leaves its parent's alone."""
    global _lock, _jvm, _scratch
    _lock, _jvm, _scratch = threading.RLock(), None, None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)

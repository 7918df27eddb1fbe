import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import marketloop
import pytest
from marketloop._jvm import jvm

LONG = "marketloop.montecarlo('oligopoly', 100_000)"


def python(code):
    # A process that is started in the background would ignore Ctrl-C.
    prelude = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    prelude += "import marketloop\nfrom marketloop._jvm import jvm, scratch\n"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-u", "-c", prelude + code], text=True, start_new_session=True, **pipes)


def state(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[0]
    except OSError:
        return "Z"


def price(study, choices):
    return marketloop.fit(study, choices=choices).estimates.estimate.iloc[0]


def test_one_jvm_serves_every_call_and_opens_no_port(study, choices):
    marketloop.restart()
    price(study, choices)
    pid = jvm().process.pid
    marketloop.solve("lockin-ban")
    assert jvm().process.pid == pid
    own = {os.readlink(file).removeprefix("socket:[").removesuffix("]") for file in Path(f"/proc/{pid}/fd").iterdir()}
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6")]
    assert not own & {line.split()[9] for table in tables if table.exists() for line in table.read_text().splitlines()}


def test_a_dead_jvm_is_replaced(study, choices):
    fit = marketloop.fit(study, choices=choices)
    wanted = fit.ask("shares").json
    jvm().process.kill()
    jvm().process.wait()
    assert fit.ask("shares").json == wanted


def test_a_jvm_that_cannot_start_says_why(study, choices, monkeypatch):
    marketloop.restart()
    monkeypatch.setenv("MARKETLOOP_JAVA_OPTS", "-Xmx1k")
    with pytest.raises(marketloop.MarketloopError, match="heap"):
        price(study, choices)


def test_ctrl_c_stops_the_work_and_keeps_the_jvm():
    with python(
        f"pid = jvm().process.pid\ntry: {LONG}\nexcept KeyboardInterrupt: print(jvm().process.pid == pid)"
    ) as child:
        assert child.stderr.readline().endswith(" s)\n")
        os.killpg(child.pid, signal.SIGINT)
        assert child.stdout.read() == "True\n"
    assert child.returncode == 0


def test_the_jvm_ends_with_a_killed_parent_and_leaves_no_tables():
    with python(f"print(jvm().process.pid, scratch())\n{LONG}") as child:
        pid, folder = child.stdout.readline().split()
        child.stderr.readline()
        child.kill()
    deadline = time.monotonic() + 120
    while state(pid) != "Z" and time.monotonic() < deadline:
        time.sleep(0.1)
    assert state(pid) == "Z"
    assert not Path(folder).exists()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning", "ignore:.*fork:RuntimeWarning")
def test_threads_and_forks_get_their_own_answers(study, choices):
    samples = [(study, choices.head(rows)) for rows in (600, 900, 1200, 1800)]
    wanted = [price(*sample) for sample in samples]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(price, *zip(*samples))) == wanted
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.starmap(price, samples) == wanted
    assert price(*samples[0]) == wanted[0]

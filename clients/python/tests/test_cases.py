"""The command and both packages must give the same numbers. MARKETLOOP_CASES adds the studies of folders of reference cases."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import marketloop
import pytest

ROOT = Path(__file__).resolve().parents[3]
RSCRIPT = shutil.which("Rscript")
IN_R = """
for (case in jsonlite::read_json("cases.json")) {
  work <- if (case[[1]] == "fit") marketloop::fit else marketloop::solve
  found <- tryCatch(suppressWarnings(work(case[[2]], quiet = TRUE))$json, marketloop_input = conditionMessage)
  writeLines(jsonlite::toJSON(found, auto_unbox = TRUE, digits = I(17), null = "null"))
}
"""


def cases():
    found = [("fit", str(ROOT / "examples" / name)) for name in ("spreadsheet/commute.yaml", "fit-then-play/fit.yaml")]
    found += [("fit", "choice-pricing"), ("solve", "lockin-ban"), ("solve", "shares-merger"), ("fit", "no-such-study")]
    for folder in filter(None, os.environ.get("MARKETLOOP_CASES", "").split(os.pathsep)):
        for file in sorted(Path(folder).resolve().rglob("expected.json")):
            found.append((json.loads(file.read_text("utf-8"))["command"], str(file.with_name("study.yaml"))))
    return [case for case in found if case[0] in ("fit", "solve")]


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    if not RSCRIPT:
        return None
    folder = tmp_path_factory.mktemp("r")
    (folder / "cases.json").write_text(json.dumps(cases()))
    (folder / "cases.R").write_text(IN_R)
    lines = subprocess.run([RSCRIPT, "cases.R"], cwd=folder, capture_output=True, encoding="utf-8", check=True).stdout
    return dict(zip(cases(), map(json.loads, lines.splitlines()), strict=True))


@pytest.mark.filterwarnings("ignore::marketloop.MarketloopWarning")
@pytest.mark.parametrize("case", cases(), ids=lambda case: "/".join(Path(case[1]).parts[-3:]))
def test_a_case_gives_the_same_everywhere(case, command, from_r):
    done = command(*case, "--json")
    wanted = json.loads(done.stdout) if done.stdout else done.stderr.split("marketloop: ", 1)[1].strip()
    try:
        found = getattr(marketloop, case[0])(case[1]).json
    except marketloop.InputError as error:
        found = str(error)
    assert found == wanted
    if from_r is not None:
        assert from_r[case] == wanted

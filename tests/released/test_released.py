"""What release 0.1.0 (commit 13daec0) offered still works. The files beside this one are frozen."""

import json
import shutil
from pathlib import Path

import pytest
from interface import interface

import aptness as ap
from aptness.cli import main
from lessons import session

FOLDER = Path(__file__).parent
RELEASED = json.loads((FOLDER / "interface.json").read_text("utf-8"))
LESSONS = json.loads((FOLDER / "lessons.json").read_text("utf-8"))


def breaks(old, new):
    """Whether some call that suited the old parameters would fail, or mean something else."""
    positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
    by_name = {name: (kind, default) for name, kind, default in new}
    kept = all(
        name in by_name and by_name[name][0] == kind and default in (None, by_name[name][1])
        for name, kind, default in old
    )
    names = [name for name, kind, _ in positional if not kind.startswith("VAR")]
    required = {name for name, kind, default in new if default is None and "VAR" not in kind}
    return not (
        kept and names == list(by_name)[: len(names)] and required <= {name for name, _, _ in old}
    )


def test_a_break_would_be_noticed():
    fit, alpha = ["fit", "POSITIONAL_OR_KEYWORD", None], ["alpha", "KEYWORD_ONLY", "0.05"]
    assert not breaks([fit, alpha], [fit, ["on", "KEYWORD_ONLY", "None"], alpha])
    assert breaks([fit, alpha], [fit])
    assert breaks([fit, alpha], [fit, ["alpha", "KEYWORD_ONLY", "0.01"]])
    assert breaks([fit], [["model", *fit[1:]]])
    assert breaks([fit], [fit, ["on", "KEYWORD_ONLY", None]])


def test_every_name_and_signature():
    now = interface()
    assert [name for name in RELEASED["names"] if name not in now] == []
    assert [name for name, old in RELEASED["names"].items() if old and breaks(old, now[name])] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_flag(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(RELEASED["flags"][command]) <= set(capsys.readouterr().out.replace(",", "").split())


def test_the_keys_of_a_report(toluca):
    report = ap.diagnose(toluca).to_dict()
    assert set(RELEASED["json"]) <= set(report)
    for kind, keys in RELEASED["json checks"].items():
        assert set(keys) <= set(report["checks"][kind])


def test_every_exercise_keeps_its_number_and_its_answer():
    answers = RELEASED["answers"]
    assert [name for name in answers if not ap.check(name, answers[name]).correct] == []


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_saved_lesson_runs_and_its_solutions_pass(lesson, tmp_path):
    shutil.copy(FOLDER / "example_homework.csv", tmp_path)
    with session(tmp_path) as scope:
        for cell in LESSONS[lesson]:
            if "solves" in cell:
                exec(cell["code"], own := dict(scope))
                assert ap.check(cell["solves"], own["answer"]).correct, cell["solves"]
            else:
                exec(cell["code"], scope)
        assert "ap" in scope


def test_its_worksheets_and_key_open_in_mark(tmp_path):
    returned = shutil.copytree(FOLDER / "worksheets" / "students", tmp_path / "returned")
    path = min(returned.rglob("*.ipynb"))
    path.write_text(
        path.read_text("utf-8").replace("*Your answer:*", "*Your answer:* a <b>fan"), "utf-8"
    )
    key = FOLDER / "worksheets" / "answer_key.csv"
    assert main(["mark", str(key), str(returned), "--out", str(tmp_path)]) == 0
    summary = (tmp_path / "summary.html").read_text("utf-8")
    assert summary.count("<pre>a &lt;b&gt;fan</pre>") == summary.count("(nothing written)") == 8
    assert '"Student A","007","",""' in (tmp_path / "marks.csv").read_text("utf-8")

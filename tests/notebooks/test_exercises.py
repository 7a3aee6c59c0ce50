"""Each folded solution is executed where it stands, and must pass its own check."""

import re

import pytest

import aptness as ap
from aptness.course.exercises import exercises
from lessons import cells, each_topic, fenced, outputs, printed, read, session

CHECK = re.compile(r'ap\.check\("([\d.]+)", answer\)')


def names_in(path):
    return CHECK.findall("\n".join(cell.source for cell in cells(path, "code")))


@each_topic
def test_a_lesson_has_three_to_five_exercises_all_unanswered(path):
    names, lesson = names_in(path), f"{int(path.name[:2])}."
    assert 3 <= len(names) <= 5
    assert names == [name for name in exercises() if name.startswith(lesson)]
    assert printed(outputs(path)).count("Your turn") == len(names)


@each_topic
def test_solutions_pass_and_slips_are_recognised(path):
    name, solved = None, []
    with session(path.parent) as scope:
        for cell in read(path).cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
                name = next(iter(CHECK.findall(cell.source)), name)
            elif "<summary>Solution" in cell.source:
                exec("\n".join(fenced(cell.source, "python")), own := dict(scope))
                assert ap.check(name, own["answer"]).correct, (name, own["answer"])
                for slip in exercises()[name].get("slips", []):
                    if "code" in slip:
                        assert ap.check(name, eval(slip["code"], own)).message == slip["hint"]
                solved.append(name)
    assert solved == names_in(path)


@pytest.mark.parametrize("name", exercises())
def test_wrong_answers_do_not_pass(name):
    entry = exercises()[name]
    if isinstance(entry["answer"], str):
        wrong = [c for c in entry.get("choices", []) if c != entry["answer"]] + ["no idea", 7.5]
    else:
        wrong = [entry["answer"] * 1.05 + 1e-9, -entry["answer"] - 1e-9, "text", [1, 2]]
        assert all("code" in slip for slip in entry.get("slips", []))
    assert [ap.check(name, answer).correct for answer in wrong] == [False] * len(wrong)
    for slip in entry.get("slips", []):
        feedback = ap.check(name, slip["answer"])
        assert (feedback.correct, feedback.message) == (False, slip["hint"])


def test_an_unanswered_exercise_gets_a_prompt():
    assert ap.check("4.1", None).correct is None
    assert ap.check("4.1", ...).correct is None


def test_a_whole_result_is_not_an_answer():
    result = ap.brown_forsythe(ap.lm("dist ~ speed", ap.load("cars")))
    assert ".statistic" in ap.check("4.1", result).message
    assert ap.check("4.1", result.statistic).correct


def test_a_choice_ignores_case_and_spaces():
    assert ap.check("4.3", " b ").correct

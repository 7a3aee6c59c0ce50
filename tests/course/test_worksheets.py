import re

import pandas as pd
import pytest

import aptness as ap
from aptness.cli import main
from lessons import printed, read, run

NAMES = [
    "Élève Ü",
    "Twin",
    "Twin",
    "twin",
    "../../up",
    "=1+1",
    "NA",
    "007",
    "学生",
    "CON",
    "<b>$x$ ```",
    "Last, First",
]


def make(folder, names, *flags, seed="secret-phrase"):
    folder.mkdir(exist_ok=True)
    (folder / "class.txt").write_text("\n".join(names), encoding="utf-8")
    return main(
        [
            "worksheets",
            str(folder / "class.txt"),
            "--seed",
            seed,
            "--out",
            str(folder / "out"),
            *flags,
        ]
    )


def files(folder):
    found = (path for path in (folder / "out").rglob("*") if path.is_file())
    return {path.relative_to(folder / "out").as_posix(): path.read_bytes() for path in found}


def key_of(folder):
    return pd.read_csv(folder / "out" / "answer_key.csv", dtype=str, keep_default_na=False)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    assert make(folder, NAMES) == 0
    return folder


def test_names_do_no_harm(made):
    assert sorted(path.name for path in made.iterdir()) == ["class.txt", "out"]
    students = [name for name in files(made) if name != "answer_key.csv"]
    assert len(students) == 2 * len(NAMES)
    assert all(re.fullmatch(r"students/([a-z0-9-]+)/\1\.(csv|ipynb)", name) for name in students)
    assert key_of(made)["name"].tolist() == [name.replace("=", "'=") for name in NAMES]


def test_each_departure_is_detectable_and_the_keys_remedy_runs(made):
    key = key_of(made)
    assert key["planted"].nunique() >= 4
    assert key["answer 1"].is_unique
    for row in key.to_dict("records"):
        data = ap.read(made / "out" / "students" / row["folder"] / f"{row['folder']}.csv")
        fit = ap.lm(f"{data.columns[2]} ~ {data.columns[1]}", data)
        report = ap.diagnose(fit, order="time")
        assert report.first == row["planted"]
        assert report.checks[report.first].test.pvalue < 0.01
        assert f"slope {fit.coef.iloc[1]:.5g}," in row["answer 1"]
        assert isinstance(eval(row["remedy"], {"ap": ap, "fit": fit}), ap.Fit)


def test_a_students_files_give_nothing_away(made, monkeypatch):
    from aptness.course.worksheets import sheet
    from aptness.course.worksheets.roster import Student

    notebooks = set()
    for kind in sheet.DEPARTURES:
        monkeypatch.setattr(sheet, "DEPARTURES", [kind])
        notebooks.add(sheet.make_sheet(Student("Twin", "", 0), "1").notebook)
    assert len(notebooks) == 1
    assert not any(b"secret-phrase" in content for content in files(made).values())


def test_a_worksheet_runs(made):
    path = next((made / "out").rglob("b-x-*.ipynb"))
    assert "time" in printed(run(read(path), path.parent).cells[1].outputs)


def test_the_seed_decides_and_a_new_student_changes_nobody_else(made, tmp_path):
    make(tmp_path / "again", NAMES)
    make(tmp_path / "larger", ["Newcomer", *NAMES[::-1], "Twin"])
    make(tmp_path / "other", NAMES[:1], seed="2")
    before, larger, other = files(made), files(tmp_path / "larger"), files(tmp_path / "other")
    assert files(tmp_path / "again") == before
    assert [name for name in before if larger[name] != before[name]] == ["answer_key.csv"]
    assert all(other[name] != before[name] for name in other)


def test_nothing_is_overwritten_unasked(tmp_path, capsys):
    make(tmp_path, ["One"])
    before = files(tmp_path)
    assert make(tmp_path, ["One"]) == 0
    assert make(tmp_path, ["One", "Two"]) == 1
    assert "Nothing was written" in capsys.readouterr().err
    assert files(tmp_path) == before
    assert make(tmp_path, ["One", "Two"], "--overwrite") == 0
    assert len(files(tmp_path)) == 5


@pytest.mark.parametrize(
    "lines",
    [
        ["Name,ID", "Student A,007"],
        ["id;First name;Last name", "007;Student;A"],
        ["First,Last,Email", "Student,A,007"],
        ["Forename,Surname,Student No", "Student,A,007"],
        ["Name,Surname,id", "Student,A,007"],
        ["Class 2", "", "name\tid", "Student A\t007"],
    ],
)
def test_a_class_list_as_a_table(tmp_path, lines):
    make(tmp_path, lines)
    assert key_of(tmp_path)[["name", "id"]].to_numpy().tolist() == [["Student A", "007"]]


@pytest.mark.parametrize("lines", [["Student A,,", ",,"], ["Class 2", "Name", "Student A"]])
def test_a_title_a_heading_or_an_empty_cell_is_not_a_student(tmp_path, lines, capsys):
    make(tmp_path, lines)
    assert key_of(tmp_path)["name"].tolist() == ["Student A"]
    assert "'Student A'" in capsys.readouterr().out


def test_a_table_with_unknown_headings_is_refused(tmp_path, capsys):
    assert make(tmp_path, ["Vorname;Nachname", "Student;A"]) == 1
    assert "Head it 'name'" in capsys.readouterr().err

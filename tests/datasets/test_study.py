"""A user's own study: its two tables as people type them, and its recordings as they come."""

import io
import re
import shlex
import shutil
import zipfile
from datetime import timedelta
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pytest
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.datasets import DatasetError, load_folder
from pdrlib.datasets._study import study_fingerprint, study_name
from pdrlib.io import write_csv
from pdrlib.recording import CONTEXTS, Recording, Segment

RECORDINGS = """\
file,subject,placement,height_m,distance_m
a.csv,Zoë,waist,1.68,30.5
b.csv,007,pocket,,
"""
LABELS = """\
file,start_s,end_s,context,distance_m
a.csv,0,5.5,stationary,
a.csv,5.5,30,walking,30.5
b.csv,2,20.125,côte,12
"""
HEADER = "file,start_s,end_s,context,distance_m\n"


def walk(rate_hz=20.0, sensors=("gyr",), duration_s=30.0, phase=0.0):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    wave = np.sin(2 * np.pi * 1.5 * time_s + phase)[:, None] * [0.5, 0.3, 1.0]
    others = {"gyr": 0.5 * wave, "mag": wave + np.array([20, 5, -40])}
    return Recording(wave + np.array([0, 0, 9.81]), rate_hz, **{s: others[s] for s in sensors})


@pytest.fixture
def study(tmp_path):
    """Write a study of two 30 s walks. A table is text, bytes, or ``None`` for no table."""
    folder = tmp_path / "lab"
    folder.mkdir()
    for phase, name in enumerate("ab"):
        write_csv(walk(phase=phase), folder / f"{name}.csv")

    def write(recordings=RECORDINGS, labels=LABELS, suffix=".csv"):
        for old in [*folder.glob("recordings.*"), *folder.glob("labels.*")]:
            old.unlink()
        for stem, table in (("recordings", recordings), ("labels", labels)):
            if table is not None:
                content = table.encode() if isinstance(table, str) else table
                (folder / f"{stem}{suffix}").write_bytes(content)
        return folder

    return write


def facts(folder):
    return [
        (r.name, r.subject, r.placement, r.height_m, r.truth.distance_m, r.truth.contexts)
        for r in load_folder(folder)
    ]


def labelled(study, rows, total=""):
    """The truth of ``a.csv`` with these rows of labels."""
    labels = HEADER + "".join(f"a.csv,{row}\n" for row in rows)
    return load_folder(study(f"file,subject,distance_m\na.csv,A,{total}\n", labels))[0].truth


def notes(folder):
    return " ".join(load_folder(folder)[0].meta["study_notes"])


def workbook(**sheets):
    """An .xlsx file. A ``timedelta`` becomes a cell in a time format."""
    base = "http://schemas.openxmlformats.org"
    kinds = f"{base}/officeDocument/2006/relationships"

    def cell(place, value):
        if isinstance(value, timedelta):
            return f'<c r="{place}" s="1"><v>{value / timedelta(days=1)}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    def links(kind, targets):
        each = (f'<Relationship Id="{t}" Type="{kinds}/{kind}" Target="{t}"/>' for t in targets)
        return f"<Relationships>{''.join(each)}</Relationships>"

    parts = {name: f"worksheets/{name}.xml" for name in sheets}
    names = "".join(f'<sheet name="{name}" r:id="{part}"/>' for name, part in parts.items())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as book:
        book.writestr("_rels/.rels", links("officeDocument", ["xl/workbook.xml"]))
        book.writestr("xl/_rels/workbook.xml.rels", links("worksheet", parts.values()))
        book.writestr(
            "xl/workbook.xml", f'<workbook xmlns:r="{kinds}"><sheets>{names}</sheets></workbook>'
        )
        styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="21"/></cellXfs>'
        book.writestr("xl/styles.xml", f"<styleSheet>{styles}</styleSheet>")
        for name, rows in sheets.items():
            data = "".join(
                f'<row r="{r}">'
                + "".join(cell(f"{chr(65 + c)}{r}", v) for c, v in enumerate(row) if v != "")
                + "</row>"
                for r, row in enumerate(rows, 1)
            )
            book.writestr(
                f"xl/{parts[name]}", f"<worksheet><sheetData>{data}</sheetData></worksheet>"
            )
    return content.getvalue()


def cells(text):
    return [
        [float(c) if re.fullmatch(r"0|[1-9][\d.]*", c) else c for c in line.split(",")]
        for line in text.splitlines()
    ]


def european(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


def test_the_tables_become_truth(study):
    walked = (Segment(0, 5.5, "stationary"), Segment(5.5, 30, "walking", 30.5))
    assert facts(study()) == [
        ("a", "Zoë", "waist", 1.68, 30.5, walked),
        ("b", "007", "pocket", None, None, (Segment(2, 20.125, "côte", 12),)),
    ]
    first, second = load_folder(study())
    assert (first.dataset, first.trial, first.meta["simulated"]) == ("lab", "a", False)
    assert first.meta["study_notes"] == second.meta["study_notes"]
    assert second.truth.context_at([1, 3, 25]).tolist() == ["", "côte", ""]


SAVED_AS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": european,
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "capitals": lambda text: text.upper().replace("ZOË", "Zoë"),
    "spaces": lambda text: text.replace(",", " ,\u00a0"),
    "a title and empty rows": lambda text: "Our file, May\n,,,\n" + text.replace("\n", "\n\n,,\n"),
    "sep": lambda text: "sep=;\r\n" + european(text),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "cp1252": lambda text: european(text).replace("\n", "\r\n").encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ë", "e\u0308").replace("ô", "o\u0302"),
    "headings in words": lambda text: text.replace("_s", " (s)").replace("context", "Activity"),
    "a row of units": lambda text: text.replace("\n", "\n,,,,(m)\n", 1),
    "a unit in the cell": lambda text: text.replace("30.5", "30.5 m"),
    "full-width digits": lambda text: text.replace("30.5", "\uff13\uff10\uff0e\uff15"),
    "no extensions": lambda text: text.replace(".csv", ""),
    "a workbook": lambda text: workbook(notes=[["nothing"]], table=[[], ["Title"], *cells(text)]),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_the_tables_are_saved_they_say_the_same(study, form):
    expected = facts(study())
    suffix = ".xlsx" if form == "a workbook" else ".csv"
    assert facts(study(*map(SAVED_AS[form], (RECORDINGS, LABELS)), suffix)) == expected


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("c.csv,C,,,", "'c.csv' is not in the folder"),
        ("a.zip,C,,,", "Did you mean 'a.csv'"),
        ("A.CSV,C,,,", "already listed in row 2"),
        ("../lab/b.csv,C,,,", "inside the study's folder"),
        ("C:\\lab\\b.csv,C,,,", "inside the study's folder"),
        ("recordings.csv,C,,,", "no recording"),
        (",C,,,", "file is empty"),
        ("b.csv,,,,", "subject is empty"),
        *((f"b.csv,{name},,,", "as a name") for name in ("=1+1", "<b>", "$x$", "-2", "@a", "...")),
        ("b.csv,B,hat,,", "Choose from waist, hand"),
        ("b.csv,B,,175,", "centimetres. Type metres: 1.75"),
        ("b.csv,B,,5.9,", "no person's height"),
        ("b.csv,ZOË,,1.9,", "1.68 m in row 2"),
        ("b.csv,B,,,-3", "negative"),
        ("b.csv,B,,,far", "not a number of metres"),
        ("b.csv,B,,,inf", "not a number of metres"),
        ("b.csv,B,,,3000", "faster than anyone runs"),
        ("b.csv,B,,1,75,30", "more cells"),
        ('b.csv,"B,,,', "never closed"),
    ],
)
def test_a_wrong_row_of_recordings_is_named(study, row, problem):
    table = RECORDINGS.replace("b.csv,007,pocket,,", row)
    with pytest.raises(DatasetError, match=rf"recordings\.csv, row 3: .*{re.escape(problem)}"):
        load_folder(study(table, None))


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("b.csv,20,25,walking,", "overlaps côte from 2 to 20.125 s in row 4"),
        ("b.csv,2,20.125,côte,12", "overlaps"),
        ("b.csv,25,22,walking,", "must be later"),
        ("b.csv,25,25,walking,", "must be later"),
        ("b.csv,25,33,walking,", "past the end of 'b.csv', which lasts 30.0 s"),
        ("b.csv,30,31,walking,", "past the end"),
        ("b.csv,14:30:00,14:31:00,walking,", "past the end"),
        ("c.csv,0,5,walking,", "not listed in recordings.csv"),
        ("b.csv,-1,1,walking,", "negative"),
        ("b.csv,soon,1,walking,", "not a number of seconds"),
        ("b.csv,0:21,0:75,walking,", "not a time"),
        ("b.csv,21,,walking,", "end_s is empty"),
        ("b.csv,21,25,,", "context is empty"),
        ("b.csv,21,25,=1+1,", "as a name"),
        ("b.csv,21,25,walkng,", "Did you mean walking"),
        ("b.csv,21,25,côtte,", "Did you mean côte, as in row 4"),
        ("b.csv,21,25,walking,0", "the person moves"),
        ("b.csv,21,25,standing,12", "stationary"),
        ("b.csv,21,25,walking,500", "faster than anyone runs"),
        ("b.csv,21,25,walking,04. Mai", "into a date"),
    ],
)
def test_a_wrong_label_is_named(study, row, problem):
    with pytest.raises(DatasetError, match=rf"labels\.csv, row 5: .*{re.escape(problem)}") as info:
        load_folder(study(labels=f"{LABELS}{row}\n"))
    assert "\n" not in str(info.value)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(study):
    text = f'sep=,\n"A title\nof two lines"\n\n{HEADER}\na.csv,5,1,walking,\n'
    with pytest.raises(DatasetError, match=r"labels\.csv, row 5:"):
        load_folder(study(labels=text))
    book = workbook(s=[[], [], *cells(HEADER), [], ["a.csv", 5, 1, "walking"]])
    with pytest.raises(DatasetError, match=r"labels\.xlsx, row 5:"):
        load_folder(study(workbook(s=cells(RECORDINGS)), book, ".xlsx"))


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        (None, "has no recordings.csv"),
        ("", "has no header"),
        ("file,subject\n", "lists no recording"),
        ("file,who\na.csv,A\n", "row 1: the column subject is missing"),
        ("file,subjct\na.csv,A\n", "row 1: .*Did you mean subject"),
        ("file,subject,distnace_m\na.csv,A,3\n", "Did you mean distance_m"),
        ("file,subject,Height (cm)\na.csv,A,170\n", "Did you mean height_m, in metres"),
        ("file,subject,distance_ft\na.csv,A,3\n", "Did you mean distance_m, in metres"),
        ("file,subject,Subject\na.csv,A,B\n", "both stand for subject"),
        ("file;subject;distance_m\na.csv;A;1,250\n", "row 2: .*two ways"),
        (b"PK\x03\x04 and no more", "damaged"),
        (workbook(a=cells(RECORDINGS), b=cells(RECORDINGS)), "several sheets"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_table_that_cannot_be_used_says_why(study, table, problem):
    with pytest.raises(DatasetError, match=problem):
        load_folder(study(table, None))


def test_a_table_is_there_once_and_under_its_own_name(study):
    folder = study()
    (folder / "Labels.xlsx").write_bytes(workbook(s=cells(LABELS)))
    with pytest.raises(DatasetError, match=r"both Labels\.xlsx and labels\.csv"):
        load_folder(folder)
    (folder / "Labels.xlsx").unlink()
    (folder / "labels.csv").rename(folder / "lables.csv")
    with pytest.raises(DatasetError, match=r"Save it as labels\.csv"):
        load_folder(folder)
    with pytest.raises(DatasetError, match="does not exist"):
        load_folder(folder / "nowhere")


def test_other_numbers_decide_between_decimals_and_thousands(study):
    write_csv(walk(10, (), 200), study() / "long.csv")
    for typed, expected in (("1,250", 1.25), ("1.250", 1250), ("1.250,5", 1250.5)):
        table = f"file;subject;height_m;distance_m\nlong.csv;A;1,7;{typed}\n"
        assert load_folder(study(table, None))[0].truth.distance_m == expected


def test_subjects_stay_text_and_one_person_has_one_name_and_height(study):
    assert [r.subject for r in load_folder(study("file,subject\na,NA\nb,1.0\n"))] == ["NA", "1.0"]
    both = load_folder(study("file,subject,height_m\na, P 01 ,\nb,p01,1.7\n"))
    assert [(r.subject, r.height_m, r.placement) for r in both] == [("P 01", 1.7, "waist")] * 2
    book = workbook(s=[["file", "subject", "placement"], ["a.csv", 7, "Left trouser pocket"]])
    assert facts(study(book, None, ".xlsx")) == [("a", "7", "pocket", None, None, ())]


@pytest.mark.parametrize(
    ("typed", "context"),
    [
        *((context, context) for context in CONTEXTS),
        ("Walk", "walking"),
        ("JOGGING", "running"),
        ("stairs up", "upstairs"),
        ("Down-stairs", "downstairs"),
        ("standing", "stationary"),
        ("Walking  fast", "walking_fast"),
        *((own, own) for own in ("ramp", "talking", "turning", "sidewalk", "sand", "stairs")),
        *((own, own) for own in ("waiting", "landing", "walking2", "上坡", "चलना", "straße")),
    ],
)
def test_contexts_get_their_standard_name_or_keep_their_own(study, typed, context):
    assert labelled(study, [f"0,9,{typed},"]).contexts[0].label == context


@pytest.mark.parametrize(
    "typed", ["wlaking", "alking", "runing", "stationery", "upstiars", "dwnstairs", "standng"]
)
def test_a_misspelt_standard_context_is_refused(study, typed):
    with pytest.raises(DatasetError, match="looks misspelt"):
        labelled(study, [f"0,9,{typed},"])


@pytest.mark.parametrize(
    "pair",
    [
        ("ramp_up", "ramp_down"),
        ("speed1", "speed2"),
        ("ramp_a", "ramp_b"),
        ("incline", "decline"),
        ("hiking", "biking"),
        ("slow", "snow"),
        ("上坡", "下坡"),
    ],
)
def test_real_pairs_are_no_misspellings(study, pair):
    truth = labelled(study, [f"0,9,{pair[0]},", f"9,20,{pair[1]},"])
    assert tuple(s.label for s in truth.contexts) == pair


@pytest.mark.parametrize("slip", ["rampup", "rmap_up", "rampp_up"])
def test_the_rarer_spelling_is_the_slip(study, slip):
    with pytest.raises(DatasetError, match=r"row 2: .*Did you mean ramp_up, as in row 3"):
        labelled(study, [f"0,5,{slip},", "5,9,ramp_up,", "12,20,ramp up,"])


def test_times_may_be_clock_readings_and_end_a_little_late(study):
    truth = labelled(study, ["0:12.5,0:00:31,run,", "0:00,00:12.51,walk,"])
    assert truth.contexts == (Segment(0, 12.5, "walking"), Segment(12.5, 30, "running"))


@pytest.mark.parametrize("unit", ["seconds", "minutes"])
def test_a_time_cell_is_read_in_the_way_that_fits(study, unit):
    """A spreadsheet stores 0:00:12 as twelve seconds, but 0:12 as twelve minutes."""
    rows = [*cells(HEADER), ["a.csv", timedelta(**{unit: 12}), timedelta(**{unit: 28}), "walking"]]
    folder = study(workbook(s=cells(RECORDINGS)), workbook(s=rows), ".xlsx")
    assert load_folder(folder)[0].truth.contexts == (Segment(12, 28, "walking"),)
    assert ("minutes and seconds" in notes(folder)) == (unit == "minutes")


@pytest.mark.parametrize(
    ("rows", "total", "expected"),
    [
        ([], "40", 40),
        ([], "", None),
        (["0,5,standing,", "6,20,walk,18", "20,29,ramp,10"], "", 28),
        (["0,20,walk,18", "20,30,ramp,"], "", None),
        (["0,10,walk,12", "20,30,walk,12"], "", None),
        (["0,10,walk,12", "20,30,walk,12"], "40", 40),
        (["0,30,walk,39.8"], "40", 40),
    ],
)
def test_the_total_is_the_tables_or_the_sum_of_complete_labels(study, rows, total, expected):
    assert labelled(study, rows, total).distance_m == expected


@pytest.mark.parametrize(
    "rows", [["0,30,walk,30"], ["0,20,walk,45"], ["0,20,walk,40", "20,30,run,"]]
)
def test_a_total_may_not_contradict_the_labels(study, rows):
    with pytest.raises(DatasetError, match=r"recordings\.csv, row 2: .*labels\.csv, rows 2 to"):
        labelled(study, rows, "40")


def test_recordings_may_be_zips_and_folders_named_as_on_windows(study):
    folder = study(
        "file,subject\nday 1\\export\\,A\n.\\A.ZIP,B\na.csv,C\n$x$.csv,D\n",
        f"{HEADER}Export,0,9,walk,\n",
    )
    (folder / "Day 1" / "Export").mkdir(parents=True)
    (folder / "b.csv").rename(folder / "Day 1" / "Export" / "Raw Data.csv")
    shutil.copy(folder / "a.csv", folder / "$x$.csv")
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.write(folder / "a.csv", "a.csv")
    recordings = load_folder(folder)
    assert [r.name for r in recordings] == ["Day_1/Export", "a", "a_2", "x"]
    assert [len(r.truth.contexts) for r in recordings] == [1, 0, 0, 0]
    assert "'a.zip', 'a.csv', '$x$.csv' hold the same signals" in notes(folder)


def test_an_unreadable_recording_is_named_and_a_column_can_mend_it(study):
    folder = study("file,subject\na.csv,A\nb.csv,B\n", None)
    np.savetxt(folder / "b.csv", walk().acc, delimiter=",", header="acc_x,acc_y,acc_z", comments="")
    with pytest.raises(DatasetError, match=r"row 3: file 'b.csv' cannot be read.*column rate_hz"):
        load_folder(folder)
    study("file,subject,rate_hz\na.csv,A,40\nb.csv,B,40\n", None)
    assert [r.rate_hz for r in load_folder(folder, harmonise=False)] == [20, 40]


@pytest.mark.parametrize(("rates_hz", "common_hz"), [((200, 50), 50), ((200, 128), 100)])
def test_recordings_get_one_rate_and_the_sensors_that_all_have(study, rates_hz, common_hz):
    folder = study()
    write_csv(walk(rates_hz[0], ("gyr", "mag")), folder / "a.csv")
    write_csv(walk(rates_hz[1], ("gyr",)), folder / "b.csv")
    for recording in load_folder(folder):
        assert (recording.rate_hz, recording.sensors) == (common_hz, ("acc", "gyr"))
        np.testing.assert_allclose(recording.acc, walk(common_hz).acc, atol=0.02)
    assert f"resampled to {common_hz} Hz" in notes(folder)
    assert "magnetometer is left out of all recordings" in notes(folder)
    own = load_folder(folder, harmonise=False)
    assert [(r.rate_hz, len(r.sensors)) for r in own] == [(rates_hz[0], 3), (rates_hz[1], 2)]


@pytest.mark.parametrize("rate_hz", [9.9, 12.5])
def test_a_slow_recording_leaves_the_study_fit_for_the_papers_filters(study, rate_hz):
    folder, fast = study(), walk(100)
    rattle = np.sin(2 * np.pi * 8 * fast.time_s)[:, None]
    write_csv(Recording(fast.acc + rattle, 100, gyr=fast.gyr), folder / "a.csv")
    write_csv(walk(rate_hz), folder / "b.csv")
    for recording in load_folder(folder):
        assert recording.rate_hz == 20
        np.testing.assert_allclose(recording.acc[20:580], walk(20).acc[20:580], atol=0.15)
    assert f"'b.csv' has only {rate_hz} samples a second" in notes(folder)


def test_one_useless_rate_does_not_become_the_studys(study):
    write_csv(walk(4), study() / "b.csv")
    with pytest.raises(DatasetError, match=r"row 3: .*4 samples a second"):
        load_folder(study())


def test_label_times_count_from_the_first_sample_and_through_a_gap(study):
    folder, whole = study(), walk()
    rows = np.delete(np.column_stack([whole.time_s + 500, whole.acc]), np.s_[100:200], axis=0)
    np.savetxt(
        folder / "a.csv", rows, delimiter=",", header="time_s,acc_x,acc_y,acc_z", comments=""
    )
    assert load_folder(folder)[0].truth.contexts[-1] == Segment(5.5, 30, "walking", 30.5)
    assert "gaps or pauses in 'a.csv'" in notes(folder)


def test_the_notes_name_what_is_not_used(study):
    folder = study("file,subject,weight,age\na.csv,A,70,30\n", None)
    (folder / "out").mkdir()
    for name in ("README.txt", ".DS_Store", "~$labels.xlsx", "out/results.csv"):
        (folder / name).touch()
    assert "not used: 'weight', 'age'." in notes(folder)
    assert notes(folder).endswith("does not list them: 'b.csv'.")


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        ("mylab/", "mylab"),
        ("Étude 2.1 (mai)", "Etude_2_1_mai"),
        ("研究", "study"),
        *((n, f"{n}_study") for n in ("hapt", "ridi", "Simulated", "all", "real", "published")),
    ],
)
def test_a_studys_name_fits_in_a_key(tmp_path, monkeypatch, folder, name):
    assert study_name(f"{tmp_path}/{folder}") == name
    (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / folder)
    assert study_name(".") == name


def test_the_fingerprint_follows_the_tables_and_listed_files_only(study, tmp_path):
    folder = study()
    seen = [study_fingerprint(folder)]
    (folder / "out").mkdir()
    (folder / "out" / "results.csv").write_text("key,value\n", encoding="utf-8")
    assert study_fingerprint(shutil.copytree(folder, tmp_path / "copy")) == seen[0]
    write_csv(walk(phase=2), folder / "b.csv")
    seen.append(study_fingerprint(folder))
    seen.append(study_fingerprint(study(labels=LABELS.replace("12", "13"))))
    seen.append(study_fingerprint(study(labels=None)))
    seen.append(study_fingerprint(study(RECORDINGS.replace("007", "008"), None)))
    assert len(set(seen)) == 5


def test_the_example_is_a_whole_study_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "my lab"
    done = CliRunner().invoke(app, ["data", "example", str(folder)])
    assert done.exit_code == 0, done.output
    assert "SIMULATED" in (folder / "README.txt").read_text(encoding="utf-8")
    assert sum(path.stat().st_size for path in folder.rglob("*.csv")) < 5e6
    recordings = load_folder(folder)
    assert (len(recordings), len({r.subject for r in recordings})) == (10, 5)
    assert recordings[0].meta["study_notes"] == ("All recordings are simulated.",)
    for recording in recordings:
        truth = recording.truth
        assert (recording.meta["simulated"], recording.rate_hz) == (True, 50)
        assert {s.label for s in truth.contexts} == set(CONTEXTS)
        assert truth.distance_m == pytest.approx(sum(s.distance_m for s in truth.contexts))

    line = next(line for line in done.output.splitlines() if "pdrlib analyze" in line)
    words = [word.strip("'\"") for word in shlex.split(line, posix=False)]
    assert CliRunner().invoke(app, words[1:]).exit_code == 0

    before = study_fingerprint(folder)
    again = CliRunner().invoke(app, ["data", "example", str(folder)])
    assert (again.exit_code, "nothing is overwritten" in again.output) == (1, True)
    assert study_fingerprint(folder) == before


def test_the_tables_in_the_docs_load(study):
    page = (Path(__file__).parents[2] / "docs" / "own-study.md").read_text(encoding="utf-8")
    folder = study(*re.findall(r"(?s)```csv\n(.*?)```", page))
    for name in ("p01_course.zip", "p01_practice.zip", "p02_course.csv"):
        write_csv(walk(10, (), 80), folder / name)
    assert [r.truth.distance_m for r in load_folder(folder)] == pytest.approx([83.5, 30, 83.5])


def test_the_readers_doubts_reach_the_notes_once(study):
    folder, signals = study(), walk()
    header = "time_s,hip_acc_x,hip_acc_y,hip_acc_z,foot_acc_x,foot_acc_y,foot_acc_z"
    for scale, name in enumerate("ab", 1):
        table = np.c_[signals.time_s, signals.acc, scale * signals.acc]
        np.savetxt(folder / f"{name}.csv", table, delimiter=",", header=header, comments="")
    [note] = [note for note in load_folder(folder)[0].meta["study_notes"] if "foot_acc_x" in note]
    assert note.startswith("In 'a.csv', 'b.csv': ")
    assert "--" not in note


def test_full_width_letters_make_no_new_context(study):
    word = "".join(chr(ord(letter) + 0xFEE0) for letter in "Walking")
    assert labelled(study, [f"0,30,{word},"]).contexts[0].label == "walking"

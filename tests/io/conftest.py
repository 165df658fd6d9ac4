"""One made-up walk, and the means to write it as each app would."""

import io
import zipfile
from types import SimpleNamespace
from xml.sax.saxutils import escape

import numpy as np
import pytest

G = 9.80665


def make_walk(duration_s=6.0, rate_hz=50.0):
    """Every axis differs, so that a swap or a wrong sign shows."""
    t = np.arange(round(duration_s * rate_hz)) / rate_hz
    wave = np.sin(2 * np.pi * np.outer(t, [1.0, 2.0, 2.0]) + [0.3, 1.0, 2.0])
    gravity = np.tile(G * np.array([0.0, 0.6, 0.8]), (len(t), 1))
    linear = wave * [1.0, 2.0, 3.5]
    return SimpleNamespace(
        t=t,
        rate_hz=rate_hz,
        gravity=gravity,
        linear=linear,
        acc=gravity + linear,
        gyr=wave[:, ::-1] * [0.5, 0.9, 1.4],
        mag=wave + np.array([20.0, -5.0, -40.0]),
    )


def table(header, *blocks, sep=","):
    """CSV text. A block is one column or several, of numbers or of text."""
    columns = [c for b in blocks for c in (np.asarray(b).T if np.ndim(b) == 2 else [b])]
    cells = [[f"{v:.9f}" if isinstance(v, float) else str(v) for v in c] for c in columns]
    return "\n".join([header, *map(sep.join, zip(*cells, strict=True))]) + "\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(sheets, extra_row=""):
    """The least that counts as an .xlsx file, from the CSV text of each sheet."""
    schemas = "http://schemas.openxmlformats.org"
    relation = f"{schemas}/officeDocument/2006/relationships"

    def cell(row, column, text):
        place = f"{chr(ord('A') + column)}{row}"
        try:
            return f'<c r="{place}"><v>{float(text)!r}</v></c>'
        except ValueError:
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(text.strip(chr(34)))}</t></is></c>'

    def relations(targets, kind):
        links = (
            f'<Relationship Id="r{i}" Type="{relation}/{kind}" Target="{target}"/>'
            for i, target in enumerate(targets)
        )
        return (
            f'<Relationships xmlns="{schemas}/package/2006/relationships">'
            f"{''.join(links)}</Relationships>"
        )

    parts = [f"worksheets/sheet{i}.xml" for i in range(len(sheets))]
    names = "".join(
        f'<sheet name="{n}" sheetId="{i + 1}" r:id="r{i}"/>' for i, n in enumerate(sheets)
    )
    files = {
        "_rels/.rels": relations(["xl/workbook.xml"], "officeDocument"),
        "xl/workbook.xml": f'<workbook xmlns:r="{relation}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": relations(parts, "worksheet"),
    }
    for part, text in zip(parts, sheets.values(), strict=True):
        rows = ""
        for r, line in enumerate(text.splitlines(), 1):
            cells = "".join(cell(r, c, value) for c, value in enumerate(line.split(",")) if value)
            rows += f'<row r="{r}">{cells}</row>'
        files[f"xl/{part}"] = f"<worksheet><sheetData>{rows}{extra_row}</sheetData></worksheet>"
    return zipped(files)


def check(recording, walk, *, sensors=("acc",), gravity=True, atol=1e-3):
    assert (recording.sensors, recording.has_gravity) == (sensors, gravity)
    assert recording.rate_hz == pytest.approx(walk.rate_hz, rel=1e-4)
    for sensor in sensors:
        expected = getattr(walk, "linear" if sensor == "acc" and not gravity else sensor)
        np.testing.assert_allclose(recording.signal(sensor), expected, atol=atol)


@pytest.fixture(scope="session")
def kit(tmp_path_factory):
    """The helpers above, and ``save``: text, bytes or a dict of them becomes a file or folder."""

    def save(content, name="walk.csv", parent=None):
        path = (parent or tmp_path_factory.mktemp("export")) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            path.mkdir()
            for inner, data in content.items():
                save(data, inner, path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return SimpleNamespace(
        walk=make_walk, table=table, zipped=zipped, workbook=workbook, check=check, save=save
    )


@pytest.fixture
def walk():
    return make_walk()

"""``fetch`` from a folder of archives."""

import tarfile
import zipfile

import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.datasets import DatasetError, _fetch, _registry

LAST = "validation/user2_bag_2.csv"


def refused(toy, archive, message):
    with pytest.raises(DatasetError, match=message):
        datasets.fetch("oxford", source=archive.parent)
    assert toy.on_disk().items() <= {(f"oxford/{p}", c) for p, c in toy.files.items()}
    assert not datasets.is_available("oxford")


@pytest.mark.parametrize("suffix", ["xz", "bz2", "gz", ""])
def test_the_command_unpacks_each_kind_of_archive(toy, suffix):
    source = str(toy.archive(suffix=suffix).parent)
    assert CliRunner().invoke(app, ["data", "fetch", "oxford", "--from", source]).exit_code == 0
    assert {path: (toy.root / "oxford" / path).read_bytes() for path in toy.files} == toy.files
    assert datasets.is_available("oxford")


def test_a_leading_dot_is_accepted_and_unlisted_members_stay_inside(toy):
    contents = {f"./{path}": content for path, content in toy.files.items()} | {"extra": b"x"}
    datasets.fetch("oxford", source=toy.archive(contents).parent)
    assert set(toy.on_disk()) == {f"oxford/{path}" for path in (*toy.files, ".fetched")}


def test_a_wrong_hash(toy):
    refused(toy, toy.archive(toy.files | {LAST: b"other"}), "user2_bag_2.csv.*wrong SHA-256")


def test_a_missing_member(toy):
    contents = {path: content for path, content in toy.files.items() if path != LAST}
    refused(toy, toy.archive(contents), "lacks 1 of the files.*user2_bag_2.csv")


@pytest.mark.parametrize("suffix", ["xz", "bz2", "gz"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_archive(toy, suffix, share):
    archive = toy.archive(suffix=suffix)
    archive.write_bytes(archive.read_bytes()[: int(share * archive.stat().st_size)])
    refused(toy, archive, "damaged")


@pytest.mark.parametrize("name", ["../../out", "a/../../../out", "..\\..\\out", "C:/out", "{tmp}"])
def test_a_member_that_escapes_its_folder(toy, tmp_path, name):
    member = tarfile.TarInfo(name.format(tmp=(tmp_path / "out").as_posix()))
    refused(toy, toy.archive(first=member), "points outside its folder")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.FIFOTYPE])
def test_a_link_or_special_file_is_refused_only_in_place_of_data(toy, kind):
    member = tarfile.TarInfo("validation")
    member.type, member.linkname = kind, "../.."
    refused(toy, toy.archive(first=member), "link or a special file")
    member.name = "valid"
    folder = datasets.fetch("oxford", source=toy.archive(first=member).parent)
    assert {path.name for path in folder.iterdir()} == {".fetched", "READ ME.md", "validation"}


def zipped(path, contents):
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("stem", ["oxford", "walks-abc123", "abc123", "walks-main", None])
@pytest.mark.parametrize("suffix", [".zip", ".tar.gz"])
def test_githubs_archive_is_found_in_a_folder_or_named(toy, tmp_path, monkeypatch, stem, suffix):
    monkeypatch.setattr(_registry, "_RAW_FILES", "raw/")
    toy.move_to("raw/owner/walks/abc123/")
    others = {"READ ME.md": b"not ours", "top/old/READ ME.md": b"nor this"}
    contents = others | {f"top/{path}": content for path, content in toy.files.items()}
    archive = zipped(tmp_path / "a.zip", contents) if suffix == ".zip" else toy.archive(contents)
    archive = archive.rename(archive.with_name(f"{stem}{suffix}"))
    folder = datasets.fetch("oxford", source=archive.parent if stem else archive)
    assert {path: (folder / path).read_bytes() for path in toy.files} == toy.files
    assert len(toy.on_disk()) == len(toy.files) + 1


def test_a_cut_or_unsafe_zip(toy, tmp_path):
    archive = zipped(tmp_path / "archives" / "oxford.zip", {"../out": b""} | toy.files)
    refused(toy, archive, "points outside its folder")
    archive.write_bytes(archive.read_bytes()[:200])
    refused(toy, archive, "damaged")


def test_a_source_that_does_not_exist(toy, tmp_path):
    with pytest.raises(DatasetError, match=r"no archive or folder.*nowhere"):
        datasets.fetch("oxford", source=tmp_path / "nowhere")


def test_a_failed_repair_mends_what_it_can_and_writes_nothing_wrong(toy):
    folder = datasets.fetch("oxford", source=toy.archive().parent)
    for path in toy.files:
        (folder / path).write_bytes(b"edited")
    with pytest.raises(DatasetError, match="wrong SHA-256"):
        datasets.fetch("oxford", source=toy.archive(toy.files | {LAST: b"other"}).parent)
    now = {path: (folder / path).read_bytes() for path in toy.files}
    assert now == toy.files | {LAST: b"edited"}
    with pytest.raises(DatasetError, match="has been changed"):
        datasets.load("oxford")


@pytest.mark.parametrize(
    ("error", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), DatasetError)],
)
def test_ctrl_c_or_a_full_disk_keeps_the_files_so_far(toy, monkeypatch, error, seen):
    write = _fetch.write_whole

    def write_one(path, content):
        if toy.on_disk():
            raise error
        write(path, content)

    monkeypatch.setattr(_fetch, "write_whole", write_one)
    with pytest.raises(seen):
        datasets.fetch("oxford", source=toy.archive().parent)
    assert toy.on_disk() == {"oxford/READ ME.md": toy.files["READ ME.md"]}
    assert not datasets.is_available("oxford")


def test_what_a_killed_fetch_left_is_cleared(toy):
    (toy.root / "oxford").mkdir(parents=True)
    (toy.root / "oxford" / "half.0123.part").write_bytes(b"x")
    datasets.fetch("oxford", source=toy.archive().parent)
    assert len(toy.on_disk()) == len(toy.files) + 1


def test_a_data_folder_that_cannot_be_made_names_the_variable(toy):
    toy.root.write_bytes(b"a file")
    with pytest.raises(DatasetError, match="Set PDRLIB_DATA"):
        datasets.fetch("oxford", source=toy.archive().parent)

"""``fetch`` from a folder of archives."""

import tarfile

import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.datasets import DatasetError, _archive

LAST = "validation/user2_bag_2.csv"


def refused(toy, archive, message):
    with pytest.raises(DatasetError, match=message):
        datasets.fetch("oxford", source=archive.parent)
    assert toy.on_disk() == {}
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
def test_a_link_or_special_file(toy, kind):
    member = tarfile.TarInfo("validation")
    member.type, member.linkname = kind, "../.."
    refused(toy, toy.archive(first=member), "link or a special file")


def test_the_archive_named_in_place_of_its_folder(toy):
    with pytest.raises(DatasetError, match="Name the folder that holds"):
        datasets.fetch("oxford", source=toy.archive())


def test_a_failed_repair_leaves_the_set_as_it_was(toy):
    folder = datasets.fetch("oxford", source=toy.archive().parent)
    for path in toy.files:
        (folder / path).write_bytes(b"edited")
    before = toy.on_disk()
    with pytest.raises(DatasetError, match="wrong SHA-256"):
        datasets.fetch("oxford", source=toy.archive(toy.files | {LAST: b"other"}).parent)
    assert toy.on_disk() == before


@pytest.mark.parametrize(
    ("error", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), DatasetError)],
)
def test_ctrl_c_or_a_full_disk_after_the_first_file_leaves_nothing(toy, monkeypatch, error, seen):
    def fail():
        raise error

    unpack = _archive.unpack
    monkeypatch.setattr(_archive, "unpack", lambda *arguments: unpack(*arguments[:-1], fail))
    with pytest.raises(seen):
        datasets.fetch("oxford", source=toy.archive().parent)
    assert toy.on_disk() == {}


def test_what_a_killed_fetch_left_is_cleared(toy):
    (toy.root / ".partial-oxford").mkdir(parents=True)
    (toy.root / ".partial-oxford" / "half").write_bytes(b"x")
    datasets.fetch("oxford", source=toy.archive().parent)
    assert not (toy.root / ".partial-oxford").exists()


def test_a_data_folder_that_cannot_be_made_names_the_variable(toy):
    toy.root.write_bytes(b"a file")
    with pytest.raises(DatasetError, match="Set PDRLIB_DATA"):
        datasets.fetch("oxford", source=toy.archive().parent)

import gzip
import zipfile

import pytest
from stations.gauges import load, write

from tailshift.errors import InputError
from tailshift.tables import limits
from tailshift.tables.paths import expand
from tailshift.tables.sources import on_disk, open_sources


def packed(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def read_all(path):
    with open_sources([path]) as sources:
        return {source.name: source.read() for source in sources}


def test_archives_are_read_in_place_whatever_their_members_are_called(tmp_path):
    (folder := tmp_path / "in").mkdir()
    inner = packed(tmp_path / "inner.zip", {"c.txt": "3"}).read_bytes()
    members = {"../a.txt": "1", f"{tmp_path}/b.txt": "2", "inner.zip": inner, "__MACOSX/._a.txt": "junk"}
    path = packed(folder / "outer.zip", members)
    before = set(tmp_path.rglob("*"))
    assert read_all(path) == {"a.txt": b"1", "b.txt": b"2", "c.txt": b"3"}
    assert set(tmp_path.rglob("*")) == before


def test_what_unpacks_beyond_all_reason_is_refused(tmp_path):
    zeros = bytes(limits.PACKING_CHECKED_FROM + 1)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(zeros))
    for path in (packed(tmp_path / "a.zip", {"a.csv": zeros}), tmp_path / "a.csv.gz"):
        with pytest.raises(InputError, match="300 times its size"):
            read_all(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="2 GB"):
        on_disk(tmp_path / "a.csv").read(10)


@pytest.mark.parametrize(("limit", "value"), [("FILES", 2), ("STATIONS", 2), ("UNPACKED_BYTES", 0)])
def test_counts_are_limited(tmp_path, monkeypatch, limit, value):
    path = packed(tmp_path / "a.zip", {f"{name}.csv": "date,rain\n2000-01-01,1\n" for name in "abc"})
    assert len(load(path).kept) == 3
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="which is the limit"):
        load(path)


def test_a_cut_archive_is_named(tmp_path):
    path = packed(tmp_path / "a.zip", {"a.csv": "1"})
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(InputError, match=r"a\.zip cannot be read"):
        read_all(path)


def test_paths(tmp_path):
    files = [write(tmp_path / name, "") for name in ("a.csv", "b/c.csv", "b/.hidden", "~$a.xlsx")]
    assert expand(tmp_path, key="k") == expand(tmp_path / "**" / "*.csv", key="k") == files[:2]
    with pytest.raises(InputError, match=r"matches no file.*`k`"):
        expand(tmp_path / "*.txt", key="k")

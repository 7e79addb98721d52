import shutil
from datetime import date

import pytest
from stations.gauges import load, rain, write

from tailshift.errors import InputError

HEADER = "Date,T,TMIN,TMAX,P,T_QC,TMIN_QC,TMAX_QC,P_QC,T_H,TMIN_H,TMAX_H,P_H\n"
ROWS = "2000-01-01,-3,,,1.5,,,,2.5,,,,3.5\n2000-01-02,,,,-1,,,,0,,,,0\n2000-01-03,,,,,,,,,,,,\n"
METADATA = """Code,Name,Longitude,Latitude,Elevation,T,TMIN,TMAX,P,Date_Start,Date_End
AUT0001,Döllach,12.9025,46.9581,1071,x,x,x,x,20000101,20000103
AUT0002,Warm,13,47,500,x,x,x,,20000101,20000103
AUT0009,Elsewhere,13,47,500,x,x,x,x,20000101,20000103
"""


@pytest.fixture
def record(tmp_path):
    for name in ("AUT0001_1071_12.9_46.96", "AUT0002_500_13_47"):
        write(tmp_path / "record" / "ZAMG" / f"{name}_19000101-20201231.txt", HEADER + ROWS)
    write(tmp_path / "record" / "Metadata" / "Geosphere_meta.txt", METADATA, "latin-1")
    return tmp_path / "record"


def zipped(folder, name, part):
    return folder.parent / shutil.make_archive(str(folder.parent / name), "zip", folder, part)


@pytest.mark.parametrize("nested", [False, True])
def test_several_processes_read_a_zip_as_one_does(tmp_path, nested):
    written = {f"AUT{number:04}": rain(seed=number) for number in range(24)}
    for station, amounts in written.items():
        rows = "".join(f"{day:%Y-%m-%d},,,,{mm},,,,,,,,\n" for day, mm in amounts.items())
        rows += "1993-01-01,,,,wet,,,,,,,,\n" * (station == "AUT0007")
        write(tmp_path / "record" / f"{station}_500_13_47_19000101-20201231.txt", HEADER + rows)
    archive = zipped(tmp_path / "record", "outer/inner", ".")
    if nested:
        archive = zipped(tmp_path / "outer", "outer", ".")
    alone, together = (load(archive, "eear-clim", processes=count) for count in (1, 3))
    assert list(together.kept) == [station for station in written if station != "AUT0007"]
    for station, record in together.kept.items():
        assert record.amounts.tolist() == written[station].tolist()
    assert "'wet'" in together.dropped["AUT0007"].reason
    assert (together.dropped, together.notes) == (alone.dropped, alone.notes)


def test_folder_zip_and_downloads_agree(record):
    data, metadata = zipped(record, "Geosphere", "ZAMG"), zipped(record, "scripts", "Metadata")
    for loaded in (
        load(record, "eear-clim"),
        load(record / "ZAMG", "eear-clim"),
        load(zipped(record, "whole", "."), "eear-clim"),
        load(None, "eear-clim", providers=["Geosphere"], downloaded=[data, metadata]),
    ):
        assert loaded.present("AUT0001") == {"2000-01-01": 1.5, "2000-01-02": 0}
        assert loaded.place("AUT0001") == ("Döllach", 46.9581, 12.9025, 1071)
        assert {key: own.selected for key, own in loaded.dropped.items()} == {"AUT0002": False}


@pytest.mark.parametrize("metadata", [None, "Code,Name\nAUT0001,a,b,c\n"])
def test_without_usable_metadata_the_file_names_give_coordinates(record, metadata):
    shutil.rmtree(record / "Metadata")
    if metadata:
        write(record / "Metadata" / "ZAMG_meta.txt", metadata)
    loaded = load(record, "eear-clim")
    assert loaded.place("AUT0001") == ("AUT0001", 46.96, 12.9, 1071)
    assert "from the file names" in loaded.notes


@pytest.mark.parametrize(("column", "expected"), [("P", 1.5), ("p_qc", 2.5), ("P_H", 3.5)])
def test_choice_of_series(record, column, expected):
    assert load(record, "eear-clim", columns={"precipitation": column}).present("AUT0001")["2000-01-01"] == expected


def test_temperature_is_no_choice(record):
    with pytest.raises(InputError, match="P, P_QC or P_H"):
        load(record, "eear-clim", columns={"precipitation": "T"})


def test_providers_narrow_a_folder_of_several(record):
    write(record / "ARPA" / "LOM1_5_9_46_20000101-20000103.txt", HEADER + ROWS)
    assert list(load(record, "eear-clim", providers=["Geosphere"]).kept) == ["AUT0001"]
    assert list(load(record, "eear-clim").kept) == ["AUT0001", "LOM1"]


def test_a_file_with_nothing_but_its_header_is_excluded(record):
    write(record / "ZAMG" / "AUT0003_5_9_46_20000101-20000103.txt", HEADER)
    assert "no usable precipitation" in load(record, "eear-clim").dropped["AUT0003"].reason


def test_only_selected_stations_are_parsed(record):
    write(record / "ZAMG" / "AUT0003_5_9_46_20000101-20000103.txt", HEADER + ROWS.replace("1.5", "oops"))
    assert list(load(record, "eear-clim", select={"ids": ["aut0001"]}).kept) == ["AUT0001"]
    assert "line 2, column 'P': 'oops'" in load(record, "eear-clim").dropped["AUT0003"].reason


@pytest.mark.parametrize(("least", "kept"), [(0.5, True), (0.51, False)])
def test_completeness_holds_in_each_period_and_absent_days_count(record, least, kept):
    spans = {"early": (date(2000, 1, 1), date(2000, 1, 1)), "late": (date(2000, 1, 1), date(2000, 1, 4))}
    loaded = load(record, "eear-clim", spans=spans, min_completeness=least)
    if kept:
        assert loaded.kept["AUT0001"].completeness == {"early": 1, "late": 0.5}
    else:
        assert "50% of the days of the late period" in loaded.dropped["AUT0001"].reason

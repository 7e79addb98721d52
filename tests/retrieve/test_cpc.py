from dataclasses import replace
from datetime import date

import pytest
from retrieve.needs import data_files
from retrieve.servers import NAO, PAGE, Reply, cpc_table

from tailshift.errors import TailshiftError
from tailshift.retrieve.cpc import fetch_index

UNTIL = date(2020, 11, 30)
TABLE = cpc_table("nao", "2021-03-04")


@pytest.fixture(autouse=True)
def published(cpc):
    cpc.files[NAO] = TABLE


def test_a_newer_copy_is_fetched_only_for_a_study_that_needs_it(cpc, store):
    first = fetch_index("nao", store, until=UNTIL)
    assert (first.path.read_bytes(), first.receipt["last_day"]) == (TABLE, "2021-03-04")
    cpc.files[NAO] = cpc_table("nao", "2023-01-01")
    assert fetch_index("nao", store, until=date(2022, 11, 30)).receipt["last_day"] == "2023-01-01"
    assert fetch_index("nao", store, until=UNTIL) == first
    assert len(cpc.calls) == 2


@pytest.mark.parametrize("reply", [Reply(429), Reply(500), PAGE, lambda reply: replace(reply, cut_at=20_000)])
def test_passing_trouble_is_retried(cpc, store, pauses, reply):
    cpc.fault(NAO, reply, times=2)
    assert fetch_index("nao", store, until=UNTIL).path.read_bytes() == TABLE
    assert pauses == [1, 2]
    assert not any("Range" in call.headers for call in cpc.calls)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not CPC's table"),
        (b"Service unavailable", "not CPC's table"),
        (cpc_table("ao", "2021-03-04"), "not CPC's table of the NAO"),
        (cpc_table("nao", "2019-01-01"), "ends on 2019-01-01, before 2020-11-30"),
        (TABLE.replace(b"2016,1,1,", b"2016,1,\0,"), "garbled at line 367"),
        (PAGE.body, "web page"),
    ],
    ids=range(6),
)
def test_a_wrong_file_never_becomes_data(cpc, store, content, message):
    cpc.files[NAO] = content
    with pytest.raises(TailshiftError, match=f"{message}.*circulation.indices.nao"):
        fetch_index("nao", store, until=UNTIL)
    assert not data_files(store)


def test_a_moved_file_stops_at_once(store, pauses):
    with pytest.raises(TailshiftError, match="404"):
        fetch_index("ao", store, until=UNTIL)
    assert not pauses


@pytest.mark.parametrize("name", ["nao", "ao"])
def test_the_real_files_pass(cpc, store, shared, name):
    (real,) = (shared / "data" / "circulation").glob(f"norm.daily.{name}.*.csv")
    cpc.files[real.name] = real.read_bytes()
    assert fetch_index(name, store, until=UNTIL).path.read_bytes() == real.read_bytes()

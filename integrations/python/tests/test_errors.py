"""Bad input is an exception that says what is wrong, and the table goes on working."""

import pickle
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graybit
from graybit import ArgumentError, LimitError, SqlError, UnknownColumnError

CALLS = [
    (lambda t: t.count("pt >"), SqlError, r"\^"),
    (lambda t: t.count(""), SqlError, "."),
    (lambda t: t.count("ptt > 1"), UnknownColumnError, 'nearest name is "pt"'),
    (lambda t: t.count("(" * 5_000 + "pt > 1" + ")" * 5_000), LimitError, "200"),
    (lambda t: t.count(None), TypeError, "predicate must be a str, not NoneType"),
    (lambda t: t.count("pt > '\ud800'"), UnicodeEncodeError, "surrogates"),
    (lambda t: t.cutflow("\ud800"), UnicodeEncodeError, "surrogates"),
    (lambda t: t.histogram("\ud800"), UnicodeEncodeError, "surrogates"),
    (lambda t: t.build_index(columns="\ud800"), UnicodeEncodeError, "surrogates"),
    (lambda t: t.build_index(edges={"pt": ["\ud800"]}), UnicodeEncodeError, "surrogates"),
    (lambda t: t.build_index(segment_length="\ud800"), UnicodeEncodeError, "surrogates"),
    (lambda t: t.query("SELECT * FROM t JOIN u ON 1 = 1"), SqlError, "(?i)join"),
    (lambda t: t.row_numbers(b"pt > 1"), TypeError, "not bytes"),
    (lambda t: t.cutflow([]), ArgumentError, "at least one cut"),
    (lambda t: t.cutflow(["pt > 1", "pt >"]), SqlError, "cut 2 of 2"),
    (lambda t: t.cutflow([1]), TypeError, "each of cuts"),
    (lambda t: t.histogram("trigger"), ArgumentError, "needs numbers"),
    (lambda t: t.histogram("pt", 50), TypeError, "y must be the name of a column"),
    (lambda t: t.histogram("pt", bins=-1), ArgumentError, "at least 1"),
    (lambda t: t.histogram("pt", bins=10**30), LimitError, "histogram cells"),
    (lambda t: t.histogram("pt", bins=[0, 1, 5]), TypeError, "equal width"),
    (lambda t: t.histogram("pt", range=(5, 1)), ArgumentError, "ends before it starts"),
    (lambda t: t.histogram("pt", range=(0, float("nan"))), ArgumentError, "not finite"),
    (lambda t: t.histogram("pt", range=(1,)), ArgumentError, "length is 1"),
    (lambda t: t.histogram("pt", "eta", range=(0, 1)), TypeError, "the range of pt"),
    (lambda t: t.build_index(codec="zip"), ArgumentError, "codec: .*wah.*zip"),
    (lambda t: t.build_index(order="up"), ArgumentError, "order: .* gray, lex, none.*`up`"),
    (lambda t: t.build_index(bins=2_000), LimitError, "bins for a column"),
    (lambda t: t.build_index(bins=2.5), TypeError, "bins must be an int"),
    (lambda t: t.build_index(columns=["ptt"]), UnknownColumnError, "ptt"),
    (lambda t: t.build_index(columns=[]), ArgumentError, "empty"),
    (lambda t: t.build_index(edges={"pt": ["low"]}), ArgumentError, "cannot be an edge"),
    (lambda t: t.build_index(edges={"pt": "20,25"}), TypeError, "must be a list"),
    (lambda t: t.build_index(codec="wah", segment_length=9), ArgumentError, "goes with"),
    (lambda t: t.build_index(workload="pt > 1", optimize="size"), ArgumentError, "not go with"),
    (lambda t: type(t)(t.files, threads=0), ArgumentError, "threads"),
    (lambda t: type(t)(7), TypeError, "data must be"),
    (lambda t: type(t)([]), ArgumentError, "found none"),
    (lambda t: type(t)("no\0where"), graybit.IoError, "cannot read"),
]


@pytest.mark.parametrize("where", ["here", "on a cluster"])
@pytest.mark.parametrize(("call", "kind", "message"), CALLS)
def test_a_bad_call_raises(request, table, rows, where, call, kind, message):
    if where == "on a cluster":
        request.getfixturevalue("client")
        table = graybit.dask.Table(table.files)
    with pytest.raises(kind, match=message):
        call(table)
    assert table.count("id >= 0") == rows.num_rows


def test_a_missing_file_is_an_os_error_that_can_be_pickled(tmp_path):
    with pytest.raises(OSError, match="absent.parquet") as caught:
        graybit.Table(tmp_path / "absent.parquet")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, graybit.Error) and str(copy) == str(caught.value)


def test_a_file_that_is_not_parquet_is_named(path):
    path.write_text("pt,eta\n1,2\n3,4\n")
    with pytest.raises(graybit.DataError, match="events.parquet.*CSV"):
        graybit.Table(path)


@pytest.fixture(params=["here", "on a cluster"])
def open_table(request):
    if request.param == "here":
        return graybit.Table
    request.getfixturevalue("client")
    return graybit.dask.Table


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_damaged_pages_are_an_error(path, open_table):
    content = bytearray(path.read_bytes())
    content[4:50_000] = b"\xff" * (50_000 - 4)
    path.write_bytes(content)
    table = open_table(path)
    for call in [lambda: table.query("SELECT * FROM t"), table.build_index]:
        with pytest.raises(graybit.DataError, match="events.parquet.*damaged"):
            call()


@pytest.mark.parametrize("damage", ["truncated", "overwritten"])
def test_a_damaged_index_is_an_error_until_it_is_rebuilt(path, rows, open_table, damage):
    graybit.Table(path).build_index()
    index = path.with_name("events.parquet.graybit")
    content = bytearray(index.read_bytes())
    half = len(content) // 2
    content[100:half] = bytes(half - 100)
    index.write_bytes(content[:half] if damage == "truncated" else content)
    table = open_table(path)
    with pytest.raises(graybit.DamagedIndexError, match="events.parquet.graybit is damaged"):
        table.query("SELECT sum(id), sum(pt), sum(eta) FROM t")
    assert table.build_index().built == 1
    assert table.count("id >= 0") == rows.num_rows


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_a_sum_beyond_its_type_is_an_error(path, open_table):
    pq.write_table(pa.table({"x": pa.array([Decimal("9" * 76)] * 2, pa.decimal256(76, 0))}), path)
    with pytest.raises(graybit.ComputeError, match="sum overflows"):
        open_table(path).query("SELECT sum(x) FROM t")

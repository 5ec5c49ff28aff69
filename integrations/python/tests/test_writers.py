"""A tool that wrote a file must read graybit's filtered copy as it would its own filter's."""

import json
import shutil
import subprocess
import uuid
from datetime import UTC, datetime, timedelta

import awkward as ak
import duckdb
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from test_process import COMMAND

import graybit
import graybit.dask

pytestmark = [
    pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning"),
    pytest.mark.filterwarnings("ignore::pandas.errors.Pandas4Warning"),
]

SIZES = ["small", "medium", "large", "unused"]


def run(*words):
    subprocess.run([COMMAND, *words, "--quiet"], check=True)


@pytest.fixture(params=["scanned", "indexed"])
def skim(request, tmp_path):
    """Writes the result of a statement, and gives its path."""

    def write(data, sql, name="out.parquet"):
        if request.param == "indexed":
            run("index", data)
        run("query", data, sql, "--output", tmp_path / name)
        return tmp_path / name

    return write


def reordered(data, column):
    run("reorder", data, "--output", data.with_name("copy.parquet"), "--order-by", column)
    return data.with_name("copy.parquet")


def frame(rows=600):
    n = np.arange(rows)
    return pd.DataFrame(
        {
            "n": n,
            "id": pd.array([None if i % 7 == 0 else 2**53 + i for i in n], "Int64"),
            "size": pd.Categorical.from_codes((2 - n) % 4 - 1, SIZES, ordered=True),
            "kind": pd.Categorical.from_codes(n % 2, ["z", "a", "m"]),
            "at": pd.date_range("2024-03-01", periods=rows, freq="h", tz="Asia/Tokyo"),
            "wait": pd.to_timedelta(n, "s"),
            "flag": pd.array([None, True, False] * (rows // 3), "boolean"),
        }
    )


@pytest.mark.parametrize("engine", ["pyarrow", "fastparquet"])
@pytest.mark.parametrize("least", [5, 595])
def test_pandas_gets_its_dtypes_and_no_stale_range_index(tmp_path, skim, engine, least):
    data = tmp_path / "t.parquet"
    groups = {"row_group_size": 250} if engine == "pyarrow" else {"row_group_offsets": 250}
    frame().set_axis(pd.RangeIndex(100, 700)).to_parquet(data, engine=engine, **groups)
    source = pd.read_parquet(data, engine=engine)
    found = pd.read_parquet(skim(data, f"SELECT * WHERE n >= {least}"), engine=engine)
    pd.testing.assert_frame_equal(found, source[source.n >= least].reset_index(drop=True))

    copy = pd.read_parquet(reordered(data, "size"), engine=engine)
    assert list(copy.index) == list(range(600)) != list(copy.n)
    by_n = copy.sort_values("n", ignore_index=True)
    pd.testing.assert_frame_equal(by_n, source.reset_index(drop=True))


def test_a_stored_index_stays_one_wherever_it_is_selected(tmp_path, skim):
    data, source = tmp_path / "t.parquet", frame().set_index(["kind", "at"])
    source.attrs["run"] = "2024A"
    source.to_parquet(data)
    expected = source[source.n > 590]
    whole = "SELECT * WHERE n > 590"
    for found in [
        pd.read_parquet(skim(data, whole)),
        pd.read_feather(skim(data, whole, "out.arrow")),
        graybit.Table(data).query(whole).to_pandas(),
    ]:
        pd.testing.assert_frame_equal(found, expected)
    assert pd.read_parquet(skim(data, whole)).attrs == {"run": "2024A"}

    part = pd.read_parquet(skim(data, 'SELECT id AS key, "at" WHERE n > 590'))
    pd.testing.assert_frame_equal(part, expected.droplevel("kind").id.to_frame("key"))
    groups = graybit.Table(data).query("SELECT kind, count(*) AS rows GROUP BY kind").to_pandas()
    assert groups.to_dict("list") == {"kind": ["a", "z"], "rows": [300, 300]}


@pytest.mark.parametrize("engine", ["pyarrow", "fastparquet"])
def test_pandas_reads_a_skim_of_frames_that_differ(tmp_path, skim, engine):
    (data := tmp_path / "parts").mkdir()
    whole = pd.DataFrame({"k": [1, 2, 3], "n": [4, 5, 6], "flag": True})
    whole.to_parquet(data / "a.parquet")
    # This one has an index that is stored, and lacks two columns.
    whole.iloc[[2, 0, 1]][["k"]].to_parquet(data / "b.parquet")
    found = pd.read_parquet(skim(data, "SELECT *"), engine=engine)
    assert list(found) == ["k", "n", "flag", "__index_level_0__"]
    assert list(found.n.dropna()) == [4, 5, 6] and found.flag.isna().sum() == 3


def test_a_skim_without_rows_is_read_by_every_tool(tmp_path, skim):
    frame().to_parquet(data := tmp_path / "t.parquet")
    out = skim(data, "SELECT * WHERE n < 0")
    assert list(map(str, pd.read_parquet(out).dtypes)) == list(map(str, frame().dtypes))
    assert pl.read_parquet(out).shape == pd.read_parquet(out, engine="fastparquet").shape == (0, 7)
    assert (
        duckdb.sql(f"FROM '{out}'").fetchall()
        == graybit.Table(out).query("SELECT *").to_pylist()
        == []
    )
    ak.to_parquet(ak.Array({"n": [1], "hits": [[1, 2]]}), data)
    assert (
        str(ak.from_parquet(skim(data, "SELECT * WHERE n < 0")).type)
        == "0 * {n: int64, hits: var * int64}"
    )


def test_categories_that_outgrow_their_keys_reach_pandas_and_dask(tmp_path, skim, client):
    (data := tmp_path / "parts").mkdir()
    for part in range(3):
        labels = pd.Categorical([f"{part}-{n}" for n in range(100)], ordered=True)
        pd.DataFrame({"c": labels, "n": range(100)}).to_parquet(data / f"{part}.parquet")
    sql, expected = "SELECT c ORDER BY n, c", [f"{p}-{n}" for n in range(100) for p in range(3)]
    for found in [
        pd.read_parquet(skim(data, sql)),
        pd.read_parquet(skim(data, sql), engine="fastparquet"),
        pd.read_feather(skim(data, sql, "out.arrow")),
        graybit.Table(data).query(sql).to_pandas(),
        graybit.dask.Table(data).query(sql).to_pandas(),
    ]:
        assert list(found.c) == expected and not getattr(found.c.dtype, "ordered", False)


def test_polars_gets_its_types(tmp_path, skim):
    source = pl.DataFrame(
        {
            "n": [0, 1, 2],
            "size": pl.Series(["large", None, "small"], dtype=pl.Enum(SIZES)),
            "tag": pl.Series(["b", "a", "b"], dtype=pl.Categorical),
            "sizes": pl.Series([["large"], [], None], dtype=pl.List(pl.Enum(SIZES))),
            "pair": pl.Series([[1, 2], None, [3, None]], dtype=pl.Array(pl.Int8, 2)),
            "at": pl.Series([datetime(2024, 1, 1, tzinfo=UTC)] * 3).dt.convert_time_zone("CET"),
            "wait": [timedelta(days) for days in range(3)],
            "big": pl.Series([2**100, 1, None], dtype=pl.Int128),
        }
    )
    source.write_parquet(data := tmp_path / "t.parquet")
    found = pl.read_parquet(skim(data, "SELECT * WHERE n > 0"))
    assert_frame_equal(found.drop("big"), source.filter(pl.col("n") > 0).drop("big"))
    assert_frame_equal(pl.read_parquet(reordered(data, "tag")).sort("n"), source)


def test_duckdb_gets_its_types_and_values(tmp_path, skim):
    data = tmp_path / "t.parquet"
    columns = """n, uuid() AS u, [uuid()] AS us, '{"a": 1}'::JSON AS j, {'a': n}::VARIANT AS v,
        'POINT(1 2)'::GEOMETRY AS g, to_months(n::INT + 12) + INTERVAL 3 DAYS AS term,
        {'terms': [INTERVAL 14 MONTHS, NULL]} AS s, '12:00:00+00'::TIMETZ AS noon,
        MAP {'k': INTERVAL 1 MONTH} AS m, 1.5::DECIMAL(30, 2) AS d"""
    duckdb.execute(f"COPY (SELECT {columns} FROM range(3) r(n)) TO '{data}'")

    def read(path):
        rows = duckdb.sql(f"FROM '{path}' WHERE n <> 1 ORDER BY n")
        return rows.types, duckdb.sql("SELECT COLUMNS(*)::VARCHAR FROM rows").fetchall()

    assert read(skim(data, "SELECT * WHERE n <> 1")) == read(data) == read(reordered(data, "n"))
    found = graybit.Table(data).query("SELECT * WHERE n = 2").to_pylist()[0]
    assert isinstance(found["u"], uuid.UUID) and found["term"] == pa.MonthDayNano([14, 3, 0])
    plain = skim(data, "SELECT j")
    assert pl.read_parquet(plain).schema == {"j": pl.String}


@pytest.mark.parametrize("kind", [pa.list_, pa.large_list, pa.list_view])
def test_int96_and_categories_keep_their_places_in_lists_structs_and_maps(tmp_path, skim, kind):
    sizes = pa.DictionaryArray.from_arrays(pa.array([2, None, 0], pa.int8()), SIZES, ordered=True)
    times = pa.array([datetime(1969, 7, 20, tzinfo=UTC), None, datetime(2024, 1, 1, tzinfo=UTC)])
    items = pa.StructArray.from_arrays([times, sizes], ["at", "size"])
    lists = pa.ListArray.from_arrays([0, 2, None, 2, 3], items)
    if kind is pa.list_view:
        lists = pa.ListViewArray.from_arrays(
            [0, 2, 2, 2], [2, 0, 0, 1], items, mask=lists.is_null()
        )
    else:
        lists = lists.cast(kind(items.type))
    maps = pa.MapArray.from_arrays([0, 1, 1, 3, 3], pa.array(["a", "b", "c"]), times)
    table = pa.table({"n": range(4), "l": lists, "m": maps})
    pq.write_table(table, data := tmp_path / "t.parquet", use_deprecated_int96_timestamps=True)

    out = skim(data, "SELECT * ORDER BY n DESC")
    assert pq.read_table(out).to_pylist() == pq.read_table(data).to_pylist()[::-1]
    assert pq.read_schema(out).types == pq.read_schema(data).types
    stored = [[leaf.physical_type for leaf in pq.read_metadata(f).schema] for f in (out, data)]
    assert stored[0] == stored[1] and stored[0].count("INT96") == 2
    assert pq.read_table(out)["l"].chunk(0).values.field("size").dictionary.to_pylist() == SIZES


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geopandas_gets_its_geometry_and_no_stale_box(tmp_path, skim, encoding):
    points = geopandas.points_from_xy(range(10), range(10))
    source = geopandas.GeoDataFrame({"n": range(10)}, geometry=points, crs="EPSG:3857")
    data = tmp_path / "t.parquet"
    source.to_parquet(data, write_covering_bbox=True, geometry_encoding=encoding)
    out = skim(data, "SELECT * WHERE n > 6")
    found = geopandas.read_parquet(out)
    assert found.crs == source.crs and list(found.geometry.x) == [7, 8, 9]
    assert list(geopandas.read_parquet(out, bbox=(0, 0, 7.5, 7.5)).n) == [7]
    assert "bbox" not in json.loads(pq.read_metadata(out).metadata[b"geo"])["columns"]["geometry"]
    renamed = geopandas.read_parquet(skim(data, "SELECT geometry AS place WHERE n = 2"))
    assert (renamed.geometry.name, renamed.crs) == ("place", source.crs)


def test_awkward_gets_its_record_names_whatever_the_columns(tmp_path, skim):
    jets = ak.zip({"pt": [[1.0, 2.0], [], [3.0]], "eta": [[0.5, 1.0], [], [2.0]]}, with_name="Jet")
    fields = {"n": [0, 1, 2], "jets": jets, "met": [1.5, None, 3.0]}
    source = ak.zip(fields, depth_limit=1, with_name="Event")
    (data := tmp_path / "events" / "run=7").mkdir(parents=True)
    ak.to_parquet(source, data / "a.parquet")
    shutil.copy(data / "a.parquet", tmp_path / "t.parquet")

    found = ak.from_parquet(skim(tmp_path / "t.parquet", "SELECT * WHERE n > 0"))
    assert (found.type, found.to_list()) == (source[1:].type, source[1:].to_list())
    found = ak.from_parquet(skim(data.parent, "SELECT jets AS j, met, run WHERE n > 0"))
    assert found.j.type == jets[1:].type
    assert (found.met.to_list(), found.run.to_list()) == ([None, 3.0], [7, 7])
    found = ak.from_parquet(skim(data.parent, "SELECT n, max(met) AS most GROUP BY n"))
    assert found.most.to_list() == [1.5, None, 3.0]


@pytest.mark.parametrize("kind", [graybit.Table, graybit.dask.Table])
def test_what_is_left_out_gets_a_warning(tmp_path, kind, client):
    pq.write_table(pa.table({"x": [1], "note": [1]}), tmp_path / "a.parquet")
    pq.write_table(pa.table({"x": [2], "note": ["one"]}), tmp_path / "b.parquet")
    shutil.copy(tmp_path / "a.parquet", tmp_path / "a.parquet.bak")
    table = kind(tmp_path)
    with pytest.warns(graybit.DataWarning) as caught:
        table.build_index()
    assert ["a.parquet.bak" in str(each.message) for each in caught] == [True, False]
    assert '"note"' in str(caught[1].message) and caught[1].filename == __file__
    with pytest.warns(graybit.DataWarning, match="a.parquet.bak"):
        assert table.count("x > 0") == 2
    (tmp_path / "a.parquet.bak").unlink()
    with pytest.raises(graybit.DataError, match='b.parquet: column "note"'):
        table.count("note IS NULL")

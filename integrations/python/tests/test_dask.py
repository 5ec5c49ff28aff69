"""A cluster gives the same answers, and builds the same indexes, as a single process."""

import datetime
import decimal
import os
import shutil

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import events, index_files, write_uneven_folder

import graybit
import graybit.dask

STATEMENTS = [
    "SELECT * FROM t",
    "SELECT * FROM events WHERE pt < 0",
    "SELECT count(*) AS n, count(*) FROM t WHERE met IS NULL OR site = 'north'",
    "SELECT count(*) FROM t WHERE site < '2' LIMIT 0",
    "SELECT avg(pt), sum(eta), sum(njets), min(trigger), max(met), count(muon.pt) FROM t",
    "SELECT avg(pt), min(pt), count(DISTINCT njets) FROM t WHERE pt < 0",
    "SELECT count(DISTINCT trigger) FROM t",
    "SELECT year, site, count(DISTINCT njets), avg(met) FROM t GROUP BY year, site",
    "SELECT njets, count(*) AS n FROM t GROUP BY njets ORDER BY n DESC LIMIT 3 OFFSET 1",
    "SELECT trigger, sum(pt) FROM t WHERE year = 1999 GROUP BY trigger",
    "SELECT DISTINCT trigger, year FROM t ORDER BY year NULLS FIRST",
    "SELECT id FROM t ORDER BY pt DESC LIMIT 10 OFFSET 5",
    "SELECT id, muon FROM t WHERE eta > 2 ORDER BY njets, met DESC",
    "SELECT id FROM t ORDER BY njets LIMIT 700",
    "SELECT id, id AS again FROM t WHERE pt > 50 LIMIT 600 OFFSET 400",
    "SELECT id FROM t WHERE pt > 50 OFFSET 1900",
    "SELECT filename, max(file_row_number) FROM t WHERE pt > eta * eta GROUP BY filename",
    "SELECT 24, NULL, upper(trigger) || site, pt * cosh(eta), njets * 0.5 FROM t WHERE pt > 90",
    "SELECT id + year FROM t ORDER BY coalesce(met, pt) * -1, id % 7 LIMIT 20 OFFSET 3",
    "SELECT id::TINYINT FROM t LIMIT 100",
    "SELECT id::TINYINT FROM t ORDER BY id LIMIT 100",
    "SELECT lower(trigger) AS k, sum(njets * 1.5), max(pt - met) FROM t GROUP BY k",
    "SELECT njets, max(pt) - min(pt) FROM t GROUP BY njets HAVING count(*) > 100 ORDER BY 2",
    "SELECT DISTINCT count(*) // 1000 FROM t GROUP BY njets, trigger ORDER BY 1",
    "SELECT DISTINCT njets % 3, year IS NULL FROM t ORDER BY ALL",
    "SELECT year, median(pt), quantile_disc(met, 0.9), quantile_cont(id, 0.25) FROM t GROUP BY 1",
    "SELECT site, arg_max(id, pt), arg_min(trigger, eta), count_if(met > 9) FROM t GROUP BY site",
    "SELECT bool_and(pt > 0), bool_or(met IS NULL), sum(DISTINCT njets) FROM t",
    "SELECT count(DISTINCT njets) FILTER (WHERE pt > 99), min(id) FILTER (WHERE eta > 4) FROM t",
    "DESCRIBE t",
]

# These are computed in floats from partial results, so their last bits may differ.
ROUNDED_STATEMENTS = [
    "SELECT trigger, stddev(pt), var_pop(met), corr(pt, id), covar_pop(id, pt) FROM t GROUP BY 1",
    "SUMMARIZE t",
]


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    folder = write_uneven_folder(tmp_path_factory.mktemp("uneven") / "events")
    graybit.Table(folder).build_index()
    return folder


@pytest.fixture
def both(client, indexed, monkeypatch):
    """The table's path is relative, and the workers have another working directory."""
    monkeypatch.chdir(indexed.parent)
    return graybit.Table("events"), graybit.dask.Table("events", require_index=True)


@pytest.mark.parametrize("sql", STATEMENTS)
def test_a_statement_gives_the_result_of_one_machine(both, sql):
    here, there = both
    assert there.query(sql).equals(here.query(sql))


@pytest.mark.parametrize("sql", ROUNDED_STATEMENTS)
def test_statistics_are_those_of_one_machine(both, sql):
    here, there = (table.query(sql) for table in both)
    assert there.schema == here.schema
    for ours, theirs in zip(there.to_pylist(), here.to_pylist(), strict=True):
        floats = {name for name, value in theirs.items() if isinstance(value, float)}
        assert ours == theirs | {name: pytest.approx(theirs[name], rel=1e-12) for name in floats}


def test_a_value_that_does_not_fit_on_a_worker_is_raised_on_the_client(both):
    with pytest.raises(graybit.ComputeError, match="TINYINT"):
        both[1].query("SELECT sum(id::TINYINT) FROM t")


def test_groups_are_duckdbs(both):
    sql = "SELECT trigger, count(DISTINCT njets), count(met), max(pt) FROM t GROUP BY 1 ORDER BY 1"
    source = duckdb.read_parquet("events/**/*.parquet", union_by_name=True, hive_partitioning=False)
    found = both[1].query(sql.replace("BY 1", "BY trigger")).to_pylist()
    assert [tuple(row.values()) for row in found] == source.query("t", sql).fetchall()


def test_counts_row_numbers_and_cut_flows_are_those_of_one_machine(both):
    here, there = both
    cuts = ["pt > 20", "site <> '1'", "muon.pt > 5 OR met < 10"]
    assert there.cutflow(cuts).equals(here.cutflow(cuts))
    for cut in cuts:
        assert there.count(cut) == here.count(cut) > 0
        np.testing.assert_array_equal(there.row_numbers(cut), here.row_numbers(cut), strict=True)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (["met"], {}),
        (["pt"], {"range": (0, 100), "where": "year = 2024", "weight": "njets"}),
        (["pt"], {"where": "pt < 0"}),
        (["year"], {"where": "year = 2024"}),
        (["eta", "muon.pt"], {"bins": (4, 7), "range": [(-1, 1), None]}),
        (["pt * cosh(eta)"], {"weight": "njets * 2 + 1"}),
        (["least(met, pt)", "year = 2024"], {"bins": (5, 2)}),
    ],
)
def test_a_histogram_is_that_of_one_machine(both, columns, options):
    here, there = (table.histogram(*columns, **options) for table in both)
    for ours, theirs in zip(there, here, strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_sums_of_floats_round_as_on_one_machine_in_files_of_many_partitions(client, tmp_path):
    random = np.random.default_rng(1)
    for number in range(2):
        values = random.normal(0, 1, 2_200_000) * 10.0 ** random.integers(-8, 8, 2_200_000)
        pq.write_table(pa.table({"x": values}), tmp_path / f"{number}.parquet")
    sql = "SELECT sum(x), avg(x) FROM t"
    assert graybit.dask.Table(tmp_path).query(sql).equals(graybit.Table(tmp_path).query(sql))


def test_other_types_travel_unchanged(client, tmp_path):
    for number in range(3):
        words = [f"word {number}", None, "a longer word that is in every file"]
        columns = {
            "kind": pa.array(words).dictionary_encode(),
            "view": pa.array(words, pa.string_view()),
            "price": pa.array([decimal.Decimal(number) / 4] * 3, pa.decimal128(30, 2)),
            "at": pa.array([datetime.datetime(2024, 3, 1 + number, tzinfo=datetime.UTC)] * 3),
            "tags": [[number], None, []],
            "nothing": pa.nulls(3),
        }
        pq.write_table(pa.table(columns), tmp_path / f"{number}.parquet")
    here, there = (kind(tmp_path) for kind in (graybit.Table, graybit.dask.Table))
    there.build_index()
    for sql in [
        "SELECT * FROM t",
        "SELECT * FROM t ORDER BY kind DESC LIMIT 7",
        "SELECT kind, view, nothing, sum(price), max(at) FROM t GROUP BY kind, view, nothing",
    ]:
        ours, theirs = there.query(sql), here.query(sql)
        assert (ours.schema, ours.to_pylist()) == (theirs.schema, theirs.to_pylist())
    frame = there.to_dask().compute()
    assert pa.table(frame).select(list(columns)).to_pylist() == here.query("SELECT *").to_pylist()


@pytest.mark.parametrize("index", [None, "elsewhere"])
def test_a_cluster_builds_what_one_machine_would(client, folder, monkeypatch, index):
    monkeypatch.chdir(folder.parent)
    here, there = (kind("events", index=index) for kind in (graybit.Table, graybit.dask.Table))
    # Most files have no such column.
    options = {"bins": {"muon.pt": 4}, "exclude": ["met"]}
    built, kept = there.build_index(**options), here.build_index(**options)
    assert (built.built, built.kept, kept.built, kept.kept) == (18, 0, 0, 18)
    for size in ["rows", "data_bytes", "index_bytes"]:
        assert getattr(built, size) == getattr(kept, size)
    assert sorted(os.listdir()) == sorted(["events", index or "events.graybit"])

    shutil.rmtree(folder / "year=2025")
    pq.write_table(events(5_000), folder / "new.parquet")
    with pytest.warns(graybit.UnindexedWarning, match="new.parquet has no index"):
        assert there.count("id >= 0") == 19_500
    renewed = there.build_index()
    assert (renewed.built, renewed.kept, renewed.removed) == (1, 6, 12)
    assert here.build_index(**options).built == 0


def test_a_file_that_fails_to_build_stops_no_other(client, folder):
    broken = folder / "year=2023/site=1/a.parquet"
    content = broken.read_bytes()
    broken.write_bytes(content[:4] + b"\xff" * 1_000 + content[1_004:])
    with pytest.raises(graybit.DataError, match="a.parquet"):
        graybit.dask.Table(folder).build_index()
    assert len(index_files(folder)) == 17


def test_to_dask_is_lazy_and_has_the_matching_rows(both, client):
    here, there = both
    frame = there.to_dask(where="pt > 60", columns=["id", "met", "muon.pt", "site"])
    expected = here.query('SELECT id, met, muon.pt AS "muon.pt", site FROM t WHERE pt > 60')
    assert 5 < frame.npartitions < len(here.files)
    computed = client.compute(frame).result()
    assert list(computed.dtypes) == list(frame.dtypes)
    assert pa.table(computed).select(expected.column_names).to_pylist() == expected.to_pylist()
    assert len(frame) == expected.num_rows
    sums = there.to_dask().groupby("trigger")["njets"].sum().compute().to_dict()
    groups = here.query("SELECT trigger, sum(njets) AS n FROM t GROUP BY trigger").to_pylist()
    assert sums == {group["trigger"]: group["n"] for group in groups}


def test_to_dask_refuses_bad_arguments_at_once(both):
    with pytest.raises(graybit.SqlError):
        both[1].to_dask(where="pt > 1 LIMIT 3")
    with pytest.raises(graybit.UnknownColumnError):
        both[1].to_dask(columns=["ptt"])
    with pytest.raises(graybit.ArgumentError, match="twice"):
        both[1].to_dask(columns=["pt", "pt"])


def test_a_file_that_changes_before_it_is_read_is_an_error(client, path):
    table = graybit.dask.Table(path)
    table.build_index()
    frame = table.to_dask()
    pq.write_table(events(5), path)
    with pytest.raises(graybit.DataChangedError, match="events.parquet"):
        frame.compute()


def test_a_worker_of_another_version_is_refused(both, monkeypatch):
    monkeypatch.setattr(graybit._engine, "VERSION", "0.0.1")
    with pytest.raises(graybit.Error, match="client has graybit 0.0.1"):
        both[1].count("pt > 1")


def test_without_a_client_the_error_says_to_create_one(indexed):
    with pytest.raises(graybit.Error, match="no Dask client"):
        graybit.dask.Table(indexed).count("pt > 1")

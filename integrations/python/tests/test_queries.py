"""Answers on one machine, against numpy and DuckDB."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graybit


@pytest.fixture(scope="module")
def columns(rows):
    return {name: rows[name].to_numpy() for name in rows.column_names}


def test_a_count_is_an_int(table, columns):
    found = table.count("pt > 20 AND abs(eta) < 2.4")
    assert type(found) is int
    assert found == np.sum((columns["pt"] > 20) & (abs(columns["eta"]) < 2.4))


def test_a_query_gives_the_files_own_types(table, rows):
    assert table.query("SELECT * FROM t").equals(rows)
    assert table.schema.equals(rows.schema)
    assert table.query("SELECT * FROM t WHERE pt < 0").equals(rows.slice(0, 0))


def test_groups_are_duckdbs(table, rows):
    sql = "SELECT trigger, count(met) AS n, max(pt) AS top FROM {} GROUP BY trigger ORDER BY n"
    expected = duckdb.from_arrow(rows).query("source", sql.format("source")).fetchall()
    assert [tuple(row.values()) for row in table.query(sql.format("t")).to_pylist()] == expected


def test_pandas_polars_and_duckdb_take_a_result(table, columns):
    result = table.query("SELECT id, trigger FROM t WHERE njets >= 5")
    expected = columns["id"][columns["njets"] >= 5].sum()
    assert result.to_pandas()["id"].sum() == expected
    assert pl.DataFrame(result)["id"].sum() == expected
    assert duckdb.sql("SELECT sum(id) FROM result").fetchall() == [(expected,)]


def test_a_result_is_not_copied_and_outlives_its_table(path, rows):
    table = graybit.Table(path)
    table.build_index()
    before = pa.total_allocated_bytes()
    result = table.query("SELECT * FROM t")
    assert pa.total_allocated_bytes() - before < result.nbytes // 100
    del table
    assert result.equals(rows)


def test_row_numbers_are_numpys(table, columns):
    found = table.row_numbers("pt > 100")
    assert found.dtype == np.int64
    np.testing.assert_array_equal(found, np.flatnonzero(columns["pt"] > 100))
    assert table.row_numbers("pt < 0").shape == (0,)


def test_row_numbers_count_through_the_files(tmp_path, rows, columns):
    paths = [tmp_path / f"{number}.parquet" for number in range(3)]
    for number, path in enumerate(paths):
        pq.write_table(rows.slice(7_000 * number, 7_000), path)
    table = graybit.Table(reversed(paths))
    table.build_index()
    assert table.files == paths
    np.testing.assert_array_equal(table.row_numbers("eta > 3"), np.flatnonzero(columns["eta"] > 3))


@pytest.mark.parametrize("limits", [None, (0, 100)])
def test_a_histogram_is_numpys(table, columns, limits):
    counts, edges = table.histogram("pt", bins=40, range=limits, where="njets >= 2")
    expected = np.histogram(columns["pt"][columns["njets"] >= 2], bins=40, range=limits)
    np.testing.assert_array_equal(counts, expected[0], strict=True)
    np.testing.assert_array_equal(edges, expected[1], strict=True)


def test_a_histogram_adds_up_weights_and_leaves_out_nulls(table, columns):
    known = ~np.isnan(columns["met"])
    sums, _ = table.histogram("met", bins=np.int64(7), weight="njets")
    expected, _ = np.histogram(columns["met"][known], 7, weights=columns["njets"][known] * 1.0)
    np.testing.assert_array_equal(sums, expected, strict=True)


def test_a_histogram_of_two_columns_is_numpys(table, columns):
    options = {"bins": (6, 9), "range": [(-3, 3), None]}
    found = table.histogram("eta", "pt", **options)
    expected = np.histogram2d(columns["eta"], columns["pt"], **options)
    assert len(found) == 3
    for ours, theirs in zip(found, expected):
        np.testing.assert_array_equal(ours, theirs)


def test_a_cut_flow_has_the_commands_columns(table, rows, columns):
    hard, central = columns["pt"] > 20, abs(columns["eta"]) < 2.4
    first, both = hard.sum(), (hard & central).sum()
    assert table.cutflow(["pt > 20", "abs(eta) < 2.4"]).to_pydict() == {
        "cut": ["pt > 20", "abs(eta) < 2.4"],
        "rows": [first, both],
        "efficiency": [first / rows.num_rows, both / first],
        "cumulative": [first / rows.num_rows, both / rows.num_rows],
        "without": [central.sum(), first],
    }
    assert table.cutflow(["pt < 0", "pt > 1"])["efficiency"].to_pylist() == [0.0, None]


def test_a_table_can_be_pickled_and_shared_by_threads(table, columns):
    copy = pickle.loads(pickle.dumps(table))
    assert repr(copy) == f"graybit.Table({str(table.files[0])!r})"
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(lambda low: copy.count(f"pt > {low}"), range(40)))
    assert found == [np.sum(columns["pt"] > low) for low in range(40)]

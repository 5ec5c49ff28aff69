"""Computed values in results and in histograms, against DuckDB and numpy."""

import datetime
import decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import graybit


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT id * 2 + njets, lower(trigger), coalesce(met, -pt) FROM t ORDER BY -id LIMIT 50",
        "SELECT CASE WHEN pt > 20 THEN 'hard' END, sum(njets * 0.5) FROM t GROUP BY 1 ORDER BY 1",
        "SELECT njets, max(id) - min(id) FROM t GROUP BY njets HAVING count(*) > 50 ORDER BY 1",
        "SELECT DISTINCT length(trigger) FROM t ORDER BY 1",
        "SELECT 24 FROM t WHERE id < 3",
    ],
)
def test_a_statement_has_duckdbs_values(table, rows, sql):
    found = zip(*(column.to_pylist() for column in table.query(sql).columns))
    assert list(found) == duckdb.from_arrow(rows).query("t", sql).fetchall()


@pytest.mark.parametrize(
    ("expression", "kind", "value"),
    [
        ("NULL", pa.null(), None),
        ("id = 7", pa.bool_(), True),
        ("id // 2", pa.int64(), 3),
        ("id::HUGEINT << 70", pa.decimal128(38, 0), 7 << 70),
        ("id * 0.25", pa.decimal128(38, 2), decimal.Decimal("1.75")),
        ("id::FLOAT / 2", pa.float32(), 3.5),
        ("'no. ' || id", pa.string(), "no. 7"),
        ("make_date(2024, id, 1)", pa.date32(), datetime.date(2024, 7, 1)),
    ],
)
def test_a_computed_column_has_its_standard_type(table, expression, kind, value):
    column = table.query(f"SELECT {expression} FROM t WHERE id = 7").column(0)
    assert (column.type, column.to_pylist()) == (kind, [value])


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_a_computed_column_does_not_inherit_the_dtype_of_its_name(tmp_path):
    columns = {"a": pd.array([1, 2], "Int8"), "b": pd.array([1, None], "Int8")}
    pd.DataFrame(columns).to_parquet(tmp_path / "t.parquet")
    frame = graybit.Table(tmp_path / "t.parquet").query("SELECT a / 4 AS a, b FROM t").to_pandas()
    assert (list(frame["a"]), str(frame["b"].dtype)) == ([0.25, 0.5], "Int8")


def test_a_histogram_of_expressions_is_numpys(table, rows):
    pt, eta, njets = (rows[name].to_numpy() for name in ["pt", "eta", "njets"])
    found = table.histogram("pt * abs(eta)", bins=20, weight="njets + 1")
    wanted = np.histogram(pt * abs(eta), bins=20, weights=njets + 1)
    for ours, theirs in zip(found, wanted, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    found = table.histogram("greatest(pt, 10)", "eta > 0", bins=(6, 2))
    wanted = np.histogram2d(np.maximum(pt, 10), 1.0 * (eta > 0), bins=(6, 2))
    for ours, theirs in zip(found, wanted, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    ("axis", "error", "words"),
    [
        ("njet", graybit.UnknownColumnError, 'nearest name is "njets"'),
        ("sqrt(pt", graybit.SqlError, "expected"),
        ("lower(trigger)", graybit.ArgumentError, "needs numbers"),
        ("id::TINYINT", graybit.ComputeError, "TINYINT"),
    ],
)
def test_a_bad_axis_raises_the_error_of_its_kind(table, axis, error, words):
    with pytest.raises(error, match=words):
        table.histogram(axis)

"""Building indexes, and the warning that a query gives when there is none."""

import subprocess
import sys

import pyarrow.parquet as pq
import pytest

import graybit

OPTIONS = [
    ({"columns": ["pt", "njets"], "exclude": "njets"}, "--columns pt,njets --exclude njets"),
    ({"bins": 4, "order": "lex"}, "--bins 4 --order lex"),
    ({"bins": {None: 4, "pt": 32}, "order_by": ["eta"]}, "--bins 4 --bins pt=32 --order-by eta"),
    ({"edges": {"pt": [20, 25.5]}, "values": False}, "--edges pt=20,25.5 --no-values"),
    ({"codec": "vlc", "segment_length": 9}, "--codec vlc --segment-length 9"),
    ({"encoding": "equality", "optimize": "size"}, "--encoding equality --optimize size"),
    ({"workload": "pt > 20"}, "--workload workload.sql"),
]


@pytest.mark.parametrize(("options", "flags"), OPTIONS)
def test_options_are_the_commands(path, options, flags):
    (path.parent / "workload.sql").write_text("pt > 20")
    command = [sys.executable, "-m", "graybit", "index", path, *flags.split()]
    subprocess.run(command, cwd=path.parent, check=True)
    table = graybit.Table(path)
    assert table.build_index(**options).kept == 1
    assert table.build_index().kept == 1
    assert table.build_index(codec="auto").built == 1


def test_the_report_tells_what_was_done(path, rows):
    index = path.with_name("elsewhere")
    table = graybit.Table(str(path), index=index, threads=1)
    report = table.build_index()
    sizes = path.stat().st_size, index.stat().st_size
    assert report == graybit.BuildReport(rows.num_rows, *sizes, built=1, kept=0, removed=0)
    assert table.build_index(force=True).built == 1


def test_a_bar_is_shown_only_to_those_who_watch_or_ask(path, capfd):
    table = graybit.Table(path)
    table.build_index()
    assert capfd.readouterr() == ("", "")
    table.build_index(force=True, progress=True)
    out, err = capfd.readouterr()
    assert out == "" and "100%" in err.split("\r")[-1] and err.endswith("\n")


def test_a_missing_index_is_one_warning_at_the_callers_line(path, rows):
    with pytest.warns(graybit.UnindexedWarning, match="has no index.*build_index") as caught:
        assert graybit.Table(path).count("id >= 0") == rows.num_rows
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(graybit.MissingIndexError):
        graybit.Table(path, require_index=True).count("id >= 0")


def test_an_open_table_warns_of_an_index_that_went_stale(path, rows):
    table, strict = graybit.Table(path), graybit.Table(path, require_index=True)
    table.build_index()
    assert table.count("id >= 0") == rows.num_rows
    pq.write_table(rows.slice(0, 10), path)
    with pytest.warns(graybit.UnindexedWarning, match="is stale"):
        assert table.count("id >= 0") == 10
    with pytest.raises(graybit.StaleIndexError):
        strict.count("id >= 0")
    table.build_index()
    assert strict.count("id >= 0") == table.count("id >= 0") == 10

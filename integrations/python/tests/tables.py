"""The tables that the tests write."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

TRIGGERS = np.array(["IsoMu24", "Ele32", "MET120", "Zürich"])


def events(count, first=0):
    random = np.random.default_rng(first)
    return pa.table(
        {
            "id": np.arange(first, first + count),
            "pt": random.exponential(25, count),
            "eta": random.normal(0, 1.5, count),
            "njets": random.poisson(2, count).astype(np.int32),
            "met": pa.array(random.exponential(30, count), mask=random.random(count) < 0.1),
            "trigger": TRIGGERS[random.integers(0, len(TRIGGERS), count)],
        }
    )


def replaced(rows, name, column):
    return rows.set_column(rows.schema.get_field_index(name), name, column)


def write_uneven_folder(folder):
    """A Hive folder whose schema, and whose keys' types, follow only from all files together."""
    wide = events(3_000, 10_000)
    extra = events(3_000, 20_000)
    muons = [{"pt": float(id % 50), "hits": [id % 3] * (id % 4)} for id in range(extra.num_rows)]
    renamed = events(2_000, 40_000)
    files = {
        "year=2023/site=1/a.parquet": events(4_000),
        "year=2023/site=1/empty.parquet": events(0),
        "year=2023/site=2/b.parquet": replaced(wide, "njets", wide["njets"].cast(pa.int64())),
        "year=2024/site=north/c.parquet": extra.append_column("muon", pa.array(muons)),
        "year=2024/site=north/d.parquet": events(2_500, 30_000).drop_columns("met"),
        "year=__HIVE_DEFAULT_PARTITION__/e.parquet": renamed.rename_columns({"pt": "PT"}),
    }
    # These are small enough to share tasks.
    files |= {f"year=2025/{n:02}.parquet": events(100, 50_000 + 100 * n) for n in range(12)}
    for name, rows in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(rows, folder / name, row_group_size=1_000)
    return folder


def index_files(folder):
    home = folder.with_name(folder.name + ".graybit")
    return {str(path.relative_to(home)): path for path in home.rglob("*") if path.is_file()}

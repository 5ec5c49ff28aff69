import shutil

import pyarrow.parquet as pq
import pytest
from tables import events, write_uneven_folder

import graybit


@pytest.fixture(scope="session")
def rows():
    return events(20_000)


@pytest.fixture
def path(tmp_path, rows):
    """A file without an index."""
    pq.write_table(rows, tmp_path / "events.parquet", row_group_size=6_000)
    return tmp_path / "events.parquet"


@pytest.fixture(scope="session")
def table(tmp_path_factory, rows):
    """An indexed table that no test changes."""
    path = tmp_path_factory.mktemp("indexed") / "events.parquet"
    pq.write_table(rows, path, row_group_size=6_000)
    table = graybit.Table(path)
    table.build_index()
    return table


@pytest.fixture
def folder(tmp_path):
    """A Hive folder without an index, whose files differ in their columns."""
    return write_uneven_folder(tmp_path / "events")


@pytest.fixture(scope="session")
def long_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "long.parquet"
    pq.write_table(events(100_000), path)
    return path


@pytest.fixture
def long_folder(tmp_path, long_file):
    """Eight files, each of which takes a while to index."""
    (tmp_path / "long").mkdir()
    for number in range(8):
        shutil.copy(long_file, tmp_path / "long" / f"{number}.parquet")
    return tmp_path / "long"


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path_factory.mktemp("workers")),
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(cluster):
    """Makes the cluster's client the current one, for this test only."""
    cluster.wait_for_workers(2)
    with cluster.as_current():
        yield cluster

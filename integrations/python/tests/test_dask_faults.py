"""A worker dies in the middle of a task, and the answer stays the same."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from distributed import WorkerPlugin
from tables import index_files

import graybit
import graybit.dask


@contextlib.contextmanager
def a_worker_dies(client, note, is_under_way):
    """Kills the first worker that starts a second task, so that a finished result is lost too."""

    # Defined here, so that it is sent whole to workers that cannot import this file.
    class Death(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            if finish != "executing":
                return
            self.started += 1
            if self.started == 2:
                with contextlib.suppress(FileExistsError):
                    note.touch(exist_ok=False)
                    threading.Thread(target=self.die, daemon=True).start()

        def die(self):
            while not is_under_way():
                time.sleep(0.001)
            note.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)

    before = set(client.run(os.getpid).values())
    client.register_plugin(Death(), name="death")
    yield
    client.wait_for_workers(2, timeout=120)
    client.unregister_worker_plugin("death")
    assert before - set(client.run(os.getpid).values()) == {int(note.read_text())}


def holds(suffix):
    """Returns a function by which a worker tells whether it has a file of this suffix open."""

    def test():
        import psutil

        return any(file.path.endswith(suffix) for file in psutil.Process().open_files())

    return test


def test_a_build_survives_a_killed_worker(client, long_folder, tmp_path):
    with a_worker_dies(client, tmp_path / "died", holds(".tmp")):
        report = graybit.dask.Table(long_folder).build_index()
    assert (report.rows, report.built + report.kept) == (800_000, 8)
    assert graybit.Table(long_folder).build_index().kept == 8
    assert sorted(index_files(long_folder)) == [f"{n}.parquet.graybit" for n in range(8)]
    subprocess.run([sys.executable, "-m", "graybit", "verify", long_folder], check=True)


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_a_query_survives_a_killed_worker(client, long_folder, tmp_path):
    slow = " AND ".join(f"pt * pt > eta + {number}" for number in range(30))
    sql = f"SELECT trigger, count(*), avg(pt), count(DISTINCT id) WHERE {slow} GROUP BY trigger"
    with a_worker_dies(client, tmp_path / "died", holds(".parquet")):
        found = graybit.dask.Table(long_folder).query(sql)
    assert found.num_rows == 4
    assert found.equals(graybit.Table(long_folder).query(sql))

"""How graybit behaves in a process: the GIL, Ctrl-C, forks and the command."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from importlib import metadata
from pathlib import Path

import pytest
from tables import index_files

import graybit

COMMAND = Path(sysconfig.get_path("scripts")) / "graybit"

# So many copies of the long file take far longer to index than a signal takes to arrive.
FILES = 60


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def wait_for_a_build(folder, has_ended):
    while not any(name.endswith(".tmp") for name in index_files(folder)):
        if has_ended():
            return False
        time.sleep(0.001)
    return True


@pytest.fixture
def ctrl_c():
    """Python leaves SIGINT ignored if its parent did, as a shell does for a background job."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: os.kill(os.getpid(), signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_stops_a_build_and_leaves_only_whole_indexes(long_folder, long_file, ctrl_c):
    for number in range(8, FILES):
        shutil.copy(long_file, long_folder / f"{number}.parquet")
    table, ended = graybit.Table(long_folder, threads=1), threading.Event()

    # This thread runs during the build only if the GIL is released.
    def interrupt():
        if wait_for_a_build(long_folder, ended.is_set):
            ctrl_c()

    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            table.build_index()
    finally:
        ended.set()
    left = index_files(long_folder)
    assert len(left) < FILES and all(name.endswith(".parquet.graybit") for name in left)
    with pytest.warns(graybit.UnindexedWarning):
        assert table.count("id < 10") == 10 * FILES


@pytest.mark.filterwarnings("ignore::graybit.UnindexedWarning")
def test_ctrl_c_stops_a_query_that_would_take_minutes(tmp_path, long_file, ctrl_c):
    for number in range(FILES):
        shutil.copy(long_file, tmp_path / f"{number}.parquet")
    table = graybit.Table(tmp_path, threads=1)
    cuts = [f"sqrt(pt * pt + eta * eta) > {number}" for number in range(20_000)]
    threading.Timer(2, ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        table.cutflow(cuts)
    assert table.query("SELECT id FROM t LIMIT 2")["id"].to_pylist() == [0, 1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_use_its_parents_table(table):
    code = """if True:
        import os, sys, graybit
        table = graybit.Table(sys.argv[1])
        print(table.count("id < 5"), flush=True)
        if os.fork() == 0:
            print(table.count("id < 7"))
        else:
            os.wait()
    """
    assert python(code, table.files[0]).split() == ["5", "7"]


FORKS_DURING_A_FIRST_QUERY = """if True:
    import os, signal, sys, threading, time, graybit
    def ask(table):
        return table.query("SELECT count(*), sum(id) FROM t WHERE pt > 20 AND eta < 1").to_pylist()
    statuses = []
    for round in range(20):
        table = graybit.Table(sys.argv[1], require_index=True)
        thread = threading.Thread(target=ask, args=[table])
        thread.start()
        # The first round meets the import of pyarrow, and the others each a later step of a query.
        time.sleep(round * 0.002 if round else 0.05)
        if (child := os.fork()) == 0:
            signal.alarm(20)
            os._exit(ask(table) != ask(graybit.Table(sys.argv[1])))
        statuses.append(os.waitpid(child, 0)[1])
        thread.join()
        if statuses[-1]:
            break
    print(set(statuses))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_that_is_forked_during_another_threads_first_query_can_query(long_folder):
    graybit.Table(long_folder).build_index(optimize="size")
    assert python(FORKS_DURING_A_FIRST_QUERY, long_folder) == "{0}\n"


def test_a_count_imports_no_other_package(table):
    code = """if True:
        import sys, graybit
        graybit.Table(sys.argv[1]).count("id < 5")
        print(sorted({"numpy", "pyarrow", "dask"} & set(sys.modules)))
    """
    assert python(code, table.files[0]) == "[]\n"


def test_the_command_is_installed(table):
    def run(*words):
        done = subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)
        return done.returncode, done.stdout, done.stderr.split(":")[0]

    assert graybit.__version__ == metadata.version("graybit")
    assert run("--version") == (0, f"graybit {graybit.__version__}\n", "")
    assert run("count", table.files[0], "id < 5") == (0, "5\n", "")
    assert run("count", table.files[0], "id <") == (1, "", "error")
    assert run("count", "--wrong") == (2, "", "error")


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_ends_the_command(long_folder, long_file):
    for number in range(8, FILES):
        shutil.copy(long_file, long_folder / f"{number}.parquet")
    with subprocess.Popen([COMMAND, "index", long_folder], stderr=subprocess.PIPE) as build:
        assert wait_for_a_build(long_folder, lambda: build.poll() is not None)
        build.send_signal(signal.SIGINT)
        assert (build.communicate()[1], build.returncode) == (b"", -signal.SIGINT)
    assert len(index_files(long_folder)) < FILES

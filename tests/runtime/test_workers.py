import itertools
import os
import signal
import socket
import subprocess
import sys

import pytest

from exactks import InputError, LimitError, time_limit
from exactks.runtime import backends, workers
from exactks.runtime.effort import allowed_seconds, watched_by
from exactks.runtime.workers import map_tasks


@pytest.mark.parametrize("count", [1, 2])
def test_order_time_limit_and_progress(count):
    seen = []
    with time_limit(7), watched_by(lambda items, *about: seen.append(about) or items):
        results = list(map_tasks(lambda k: (k, allowed_seconds()), range(300), workers=count))
    assert results == [(k, 7) for k in range(300)]
    assert seen == [("Working", 300)]


def test_endless_tasks_are_drawn_as_needed(recwarn):
    tasks = itertools.count()
    results = map_tasks(abs, tasks, workers=2)
    assert list(itertools.islice(results, 5)) == [0, 1, 2, 3, 4]
    results.close()
    assert next(tasks) <= 128
    assert not recwarn


def test_errors_cross_over():
    with pytest.raises(InputError, match="workers must be"):
        list(map_tasks(workers.worker_count, [1, 0], workers=2))
    with pytest.raises(LimitError, match="worker process died"):
        list(map_tasks(os._exit, [1, 1], workers=2))


def test_a_task_that_cannot_be_loaded_is_not_blamed_on_memory():
    class Unloadable:
        def __reduce__(self):
            return int, ("no number",)

    with pytest.raises(InputError, match=r"cannot load its task \(ValueError.*no number"):
        list(map_tasks(repr, [Unloadable(), Unloadable()], workers=2))


@pytest.mark.skipif(os.name != "posix", reason="process groups")
def test_ctrl_c_is_quiet():
    script = (
        "import time\nfrom exactks.runtime.workers import map_tasks\n"
        "try:\n"
        "    for _ in map_tasks(time.sleep, [0, 50, 50, 50], workers=2): print(flush=True)\n"
        "except KeyboardInterrupt: print('stopped')"
    )
    child = subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    child.stdout.readline()
    os.killpg(child.pid, signal.SIGINT)
    assert child.communicate(timeout=30) == (b"stopped\n", b"")


def test_the_callers_joblib_is_untouched():
    script = """
import os, signal
from joblib import Parallel, delayed
from exactks.runtime.workers import map_tasks
signal.signal(signal.SIGINT, signal.default_int_handler)
def state(_): return os.getpid(), signal.getsignal(signal.SIGINT) == signal.SIG_IGN
ours = dict(map_tasks(state, range(4), workers=2))
theirs = dict(Parallel(2)(delayed(state)(k) for k in range(4)))
print(all(ours.values()), any(theirs.values()), ours.keys() & theirs.keys())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True False set()\n", "")


def test_a_local_cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address

        def task(k):
            return k, allowed_seconds(), distributed.get_worker().name

        with time_limit(7):
            results = list(map_tasks(task, range(150), scheduler=address))
        assert results == [(k, 7, 0) for k in range(150)]
        endless = map_tasks(abs, itertools.count(), scheduler=address)
        assert next(endless) == 0
        endless.close()
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        monkeypatch.setattr(backends, "CONNECT_SECONDS", 1)
        with pytest.raises(InputError, match="has no workers"):
            list(map_tasks(abs, [1], scheduler=address))


def test_an_unreachable_scheduler(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(backends, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:  # our own port, on which nothing listens
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            list(map_tasks(abs, [1], scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}"))


def test_the_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"exactks\[cluster\]"):
        list(map_tasks(abs, [1], scheduler="unused"))

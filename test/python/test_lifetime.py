"""The engine's process among kernels, threads, forks and crashes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import shaplens
import xgboost
from live_kernel import PATIENCE, ROOT, is_gone, live_kernel, wait_until, wait_until_busy
from shaplens import _engine

CELLS = np.random.default_rng(0).normal(size=(200, 4))


@pytest.fixture(scope="module")
def boosters():
    """More than the engine holds at once, so that it forgets some while others are asked for."""
    tables = [xgboost.DMatrix(CELLS, CELLS[:, at % 4] * CELLS[:, 0] + at) for at in range(7)]
    return [xgboost.train({"max_depth": 3}, table, 5) for table in tables]


def contributions(booster, cells):
    return booster.predict(xgboost.DMatrix(cells), pred_contribs=True)[:, :-1]


def check(booster, cells):
    values = shaplens.explain(booster, cells).values
    np.testing.assert_allclose(values, contributions(booster, cells), atol=1e-5)


def run_python(code, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "extension/kernel")}
    return subprocess.Popen([sys.executable, "-c", code], env=environment, text=True, **options)


def test_the_engine_ends_with_a_kernel_that_is_shut_down(tmp_path):
    with live_kernel(tmp_path) as kernel:
        engine = kernel.engine()
        kernel.manager.shutdown_kernel()
        wait_until(lambda: is_gone(engine))


def test_a_busy_engine_ends_with_a_killed_kernel_whose_worker_lives_on(long_job, tmp_path):
    with live_kernel(tmp_path) as kernel:
        kernel.run(long_job)
        engine = kernel.engine()
        kernel.run("import os, signal\nif not (worker := os.fork()): signal.pause()")
        worker = psutil.Process(kernel.value("worker"))
        try:
            kernel.start("shaplens.explain(path, cells, background=cells, threads=1)")
            wait_until_busy(engine)
            engine.parent().kill()
            wait_until(lambda: is_gone(engine))
            assert not is_gone(worker)
        finally:
            worker.kill()


def test_each_thread_gets_its_own_answer_from_one_engine(boosters):
    _engine.stop()
    before = set(psutil.Process().children())
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda at: check(boosters[at % 7], CELLS[at : 2 * at + 1]), range(64)))
    started = set(psutil.Process().children()) - before
    assert [child.pid for child in started] == [_engine.running().pid]


FORKS = """
import multiprocessing, sys, threading, numpy, shaplens

def work(at):
    return shaplens.explain(f"{at}.json", cells[at:]).values, shaplens._engine.running().pid

def keep_asking():
    while not is_over.is_set():
        mine.append(work(0))

cells, mine, is_over = numpy.load("cells.npy"), [], threading.Event()
asker = threading.Thread(target=keep_asking)
asker.start()
theirs = []
# The first workers are forked as the engine starts, and the others in the middle of its work.
for jobs in ([1, 2], [3, 4]):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        theirs += pool.map(work, jobs, chunksize=1)
is_over.set()
asker.join()
mine.append(work(0))
assert all((values == mine[0][0]).all() and pid == mine[0][1] for values, pid in mine)
numpy.savez("values.npz", *[values for values, _ in [mine[0], *theirs]])
print(*[pid for _, pid in [mine[0], *theirs]])
"""


def test_forked_workers_have_engines_of_their_own(boosters, tmp_path):
    np.save(tmp_path / "cells.npy", CELLS)
    for at, booster in enumerate(boosters):
        booster.save_model(tmp_path / f"{at}.json")
    parent = run_python(FORKS, cwd=tmp_path, stdout=subprocess.PIPE)
    pids = [int(word) for word in parent.communicate(timeout=PATIENCE)[0].split()]
    assert parent.returncode == 0
    assert len(pids) == 5 and pids[0] not in pids[1:]
    for at, values in enumerate(np.load(tmp_path / "values.npz").values()):
        np.testing.assert_allclose(values, contributions(boosters[at], CELLS[at:]), atol=1e-5)
    for process in psutil.process_iter():
        if process.pid in pids:
            wait_until(lambda process=process: is_gone(process))


def test_a_crash_fails_every_waiting_call_and_the_next_one_works(long_job, boosters):
    job = {}
    exec(long_job, job)
    check(boosters[0], CELLS)
    engine = psutil.Process(_engine.running().pid)
    with ThreadPoolExecutor(2) as pool:
        options = {"background": job["cells"], "threads": 1}
        calls = [pool.submit(shaplens.explain, job["path"], job["cells"], **options) for _ in "ab"]
        try:
            wait_until(lambda: len(_engine.running()._inboxes) == 2)
            wait_until_busy(engine)
        finally:
            engine.kill()
    for call in calls:
        with pytest.raises(shaplens.EngineError, match=r"stopped .*signal 9.* next call"):
            call.result()
    check(boosters[0], CELLS)


def test_an_engine_that_died_between_calls_is_replaced_unnoticed(boosters):
    result = shaplens.explain(boosters[0], CELLS)
    engine = _engine.running()
    psutil.Process(engine.pid).kill()
    wait_until(lambda: engine.has_ended)
    assert result._repr_mimebundle_()["text/plain"]
    check(boosters[0], CELLS)


def test_the_users_node_options_do_not_reach_the_engine(boosters, monkeypatch):
    monkeypatch.setenv("NODE_OPTIONS", "--require ./absent.js")
    _engine.stop()
    check(boosters[0], CELLS)

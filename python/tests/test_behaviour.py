"""Threads, signals, callbacks, progress and processes."""

import json
import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gmesp
import jupyter_client
import nbclient
import nbformat
import numpy as np
import pytest
from conftest import COMMAND, EXAMPLES, covariance, objective, ranked

C = covariance(12)
# It only keeps a broken test from hanging.
PATIENCE = 120


def test_other_threads_run_during_a_search(endless):
    begun, counted = threading.Event(), threading.Event()

    def watch(progress):
        begun.set()
        return counted.is_set()

    with ThreadPoolExecutor() as pool:
        search = pool.submit(gmesp.solve, **endless, callback=watch, time_limit=PATIENCE)
        assert begun.wait(PATIENCE)
        assert gmesp.solve(C, s=3).subset == ranked(C, 3, 3)[0]
        counted.set()
    assert search.result().status == "interrupted"


def test_the_lock_is_released_with_no_callback_too():
    os.mkfifo("pipe.csv")
    threading.Timer(0.1, Path("pipe.csv").write_text, ["2,1\n1,3\n"]).start()
    assert gmesp.solve("pipe.csv", s=1, time_limit=PATIENCE).subset == [1]


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"checkpoint": "search"}])
def test_ctrl_c_raises_and_keeps_the_best_subset(endless, options):
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])

    def watch(progress):
        if progress.subset and not timer.ident:
            timer.start()

    with pytest.raises(KeyboardInterrupt) as caught:
        gmesp.solve(**endless, **options, callback=watch, time_limit=PATIENCE)
    result = caught.value.result
    assert result is gmesp.last_result() and result.status in ("interrupted", "running")
    assert result.objective == pytest.approx(objective(endless["matrix"], result.subset, 30))
    assert Path("search").exists() == ("checkpoint" in options)


def test_ctrl_c_and_the_time_limit_end_the_loading():
    os.mkfifo("pipe.csv")
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        gmesp.evaluate("pipe.csv", [0])
    assert caught.value.result is gmesp.last_result() is None
    for function in [gmesp.solve, gmesp.bound, gmesp.estimate]:
        with pytest.warns(gmesp.GmespWarning):
            result = function("pipe.csv", s=2, time_limit=0)
        assert (result.subset, result.bound, result.t) == ([], None, 2) and "stopped" in result.warnings[0]
    with pytest.warns(gmesp.GmespWarning):
        result = gmesp.solve("pipe.csv", s=1, t=2, input="design", prior=np.eye(2), time_limit=0)
    assert (result.status, result.t) == ("time_limit", 2)
    with pytest.raises(ValueError, match="t = 2"):
        gmesp.solve("pipe.csv", s=1, t=2, time_limit=0)


def test_a_callback_sees_each_better_subset_on_the_callers_thread_and_may_raise(endless):
    seen = []

    def watch(progress):
        seen.append((threading.current_thread(), progress.status, progress.objective or -np.inf))
        if progress.nodes > 100:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        gmesp.solve(**endless, callback=watch)
    threads, statuses, objectives = zip(*seen, strict=True)
    assert (set(threads), set(statuses)) == ({threading.current_thread()}, {"running"})
    assert sorted(objectives) == list(objectives) and objectives[-1] <= gmesp.last_result().objective


def test_a_sweep_that_is_interrupted_keeps_its_rows():
    def watch(row):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        gmesp.sweep(covariance(80), s=[1, 40], solve=True, callback=watch)
    assert caught.value.result[0].result.status == "optimal"


SHOWN = f"import gmesp; result = gmesp.solve({str(EXAMPLES / 'network.csv')!r}, s=8, t=4, progress=True)"


def test_progress_in_a_log_and_on_a_terminal(capsys):
    gmesp.solve(C, s=3)
    assert capsys.readouterr() == ("", "")
    log = subprocess.run([sys.executable, "-c", SHOWN], capture_output=True, text=True, check=True)
    assert log.stdout == "" and log.stderr.endswith(", optimal\n") and "\x1b" not in log.stderr
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-c", SHOWN], stderr=theirs, check=True)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours), os.close(theirs)
    assert shown.startswith("\r") and shown.count("\n") == 1 and "optimal" in shown


def test_progress_in_a_notebook_is_one_output_that_is_updated():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SHOWN), nbformat.v4.new_code_cell("result")])
    nbclient.NotebookClient(notebook, timeout=PATIENCE).execute()
    (progress,), (result,) = (cell.outputs for cell in notebook.cells)
    assert progress.output_type == "display_data" and progress.data["text/plain"].endswith("optimal")
    assert result.data["text/plain"].startswith("Result: optimal")


def test_a_notebooks_stop_button_keeps_the_best_subset():
    search = """
import gmesp, numpy as np
points = np.random.default_rng(0).normal(size=(82, 80))
def watch(progress):
    if progress.subset:
        print("found", flush=True)
gmesp.solve(points, s=40, t=30, input="samples", bound="spectral", callback=watch)
"""
    with jupyter_client.run_kernel(startup_timeout=PATIENCE) as client:
        pressed = []

        def press_stop(message):
            if message["msg_type"] == "stream" and not pressed:
                pressed.append(client.parent.interrupt_kernel())

        reply = client.execute_interactive(search, output_hook=press_stop, timeout=PATIENCE, stop_on_error=False)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        reply = client.execute_interactive("assert len(gmesp.last_result().subset) == 40", timeout=PATIENCE)
        assert reply["content"]["status"] == "ok"


def test_worker_processes_start_wherever_the_caller_is():
    Path("gmesp.py").write_text("raise SystemExit")
    assert gmesp.solve(C, s=5, t=3, workers=2, threads=2).subset == ranked(C, 5, 3)[0]


def test_a_coordinator_serves_a_worker_that_was_started_elsewhere():
    Path("token").write_text("a secret")
    workers = []

    def start(address):
        workers.append(subprocess.Popen([COMMAND, "worker", address, "--token-file", "token", "--threads", "1"]))
        assert Path("address").read_text() == address + "\n"

    options = {"listen": "127.0.0.1:0", "token": "a secret", "address_file": "address", "time_limit": PATIENCE}
    assert gmesp.solve(C, s=5, t=3, on_listen=start, **options).subset == ranked(C, 5, 3)[0]
    assert workers[0].wait(PATIENCE) == 0


def large(seed):
    return gmesp.evaluate(covariance(300, seed), range(280)).objective


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_work_after_its_parent_has():
    ours = large(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(large, [1]).get(PATIENCE) == pytest.approx(ours)


@pytest.mark.parametrize("program", [[COMMAND], [sys.executable, "-m", "gmesp"]])
def test_the_command_with_workers_and_its_exit_statuses(program):
    solve = [*program, "solve", EXAMPLES / "network.csv", "--json"]
    done = subprocess.run([*solve, "-s", "8", "-t", "4", "--workers", "2"], capture_output=True, check=True)
    assert json.loads(done.stdout)["status"] == "optimal"
    assert subprocess.run([*solve, "-s", "99"], capture_output=True, check=False).returncode == 2
    with subprocess.Popen(
        [*solve, "-s", "15", "-t", "14", "--bound", "spectral"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as search:
        search.stderr.readline()
        search.send_signal(signal.SIGINT)
        out, log = search.communicate(timeout=PATIENCE)
    assert (search.returncode, json.loads(out)["status"]) == (130, "interrupted") and b"Traceback" not in log


def test_the_package_needs_only_numpy_and_the_command_not_even_that():
    loaded = "print([name for name in ['numpy', 'scipy', 'pandas', 'polars', 'sklearn'] if name in sys.modules])"
    script = f"import sys, gmesp; {loaded}; gmesp.solve([[1]], s=1); {loaded}"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n['numpy']\n"

import threading
import time

import pytest

from inpaint.core.threads import map_behind, parallel_map, run_tasks


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("INPAINT_THREADS", "2")


def test_results_keep_their_order_and_calls_may_nest():
    both = threading.Barrier(2, timeout=60)

    def row(number):
        both.wait()
        return parallel_map(lambda other: number * other, range(3))

    assert parallel_map(row, range(4)) == [[0, 0, 0], [0, 1, 2], [0, 2, 4], [0, 3, 6]]


@pytest.mark.parametrize("bad", range(3))
def test_a_failure_on_any_thread_reaches_the_caller(bad):
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda number: 1 / (number - bad), range(3))


@pytest.mark.parametrize("side_by_side", [False, True])
def test_progress_follows_the_costs(side_by_side):
    shares = []
    results = run_tasks(
        lambda item, tick: item.upper(), "ab", [1, 3], shares.append, side_by_side=side_by_side
    )
    assert (list(results), shares) == (["A", "B"], [0.25, 1])


def test_giving_up_stops_running_tasks_and_drops_waiting_ones():
    begun, stopped, running = [], threading.Event(), threading.Event()

    def task(number, tick):
        begun.append(number)
        if number == 0:
            return running.wait(60)
        try:
            running.set()
            while True:
                tick(0)
                time.sleep(0.001)
        finally:
            stopped.set()

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_tasks(task, range(50), [1] * 50, interrupt))
    assert stopped.wait(60)
    assert len(begun) < 50


@pytest.mark.parametrize("threads", ["1", "2"])
def test_work_behind_keeps_its_order_and_its_distance_and_its_errors(monkeypatch, threads):
    monkeypatch.setenv("INPAINT_THREADS", threads)
    made = []

    def items():
        for item in range(20, -5, -1):
            made.append(item)
            yield item

    results = map_behind(lambda item: 60 // item, items(), 3)
    for count, item in enumerate(range(20, 0, -1), 1):
        assert next(results) == 60 // item
        assert len(made) <= count + 3
    with pytest.raises(ZeroDivisionError):
        next(results)

"""A real Dask cluster: two worker processes on the loopback interface."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from prn_synth import InputError, PartialWarning, _native


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def submitted(client, monkeypatch):
    """The shards that the cluster is to solve, each with its future."""
    shards, submit = {}, client.submit

    def recording(function, *arguments, **settings):
        future = submit(function, *arguments, **settings)
        if function.__name__ == "_solve_shard":
            saved = arguments[0] if isinstance(arguments[0], bytes) else arguments[0].result()
            scope = _native.Study.of(_native.Answer.from_bytes(saved)).scope() or "whole"
            shards[scope.removeprefix("shard ")] = future
        return future

    monkeypatch.setattr(client, "submit", recording)
    return shards


def test_a_job_gives_the_answer_of_one_process(client, lysogeny, submitted):
    solutions = lysogeny.solve(client=client)
    assert solutions == lysogeny.solve() and solutions.scope is None
    assert list(submitted) == ["1/4", "2/4", "3/4", "4/4"]
    assert solutions.suggest(bound=20, limit=None, client=client).json == solutions.suggest(bound=20, limit=None).json


def test_a_shard_that_runs_too_long_is_split_again(client, layered, submitted):
    question = layered(3, 6, 10)
    assert question.solve(client=client, shards=2, split_after=0.002) == question.solve()
    assert {"1/2:1/2", "1/2:2/2"} <= set(submitted)


def test_a_time_out_gives_a_partial_answer(client, layered):
    with pytest.warns(PartialWarning):
        assert layered(9, 9, 30).solve(client=client, shards=2, timeout=0.1).partial


@pytest.mark.parametrize(("limit", "words"), [({"timeout": 0}, "time-out"), ({"memory": 1}, "memory limit")])
def test_the_limits_stop_the_pilot(client, layered, submitted, limit, words):
    # Memory is measured at intervals, so the pilot gets enough searches to last for many of them.
    searches = [{"reach": f"v8_{at}", "bound": bound} for at in range(9) for bound in range(20, 30)]
    with pytest.warns(PartialWarning, match=words):
        solutions = layered(9, 9, 30).extend(searches).solve(client=client, shards=2, **limit)
    assert solutions.partial and solutions.scope is None
    assert list(submitted) == ["whole"]


@pytest.mark.parametrize(("stopped", "uncut", "sibling"), [("2/2", "whole", "1/2"), ("1/2:2/2", "1/2", "1/2:1/2")])
def test_what_cannot_be_cut_is_solved_in_one_piece(client, layered, submitted, monkeypatch, stopped, uncut, sibling):
    question, submit, stops = layered(3, 6, 10), client.submit, []

    def stopping(function, *arguments, **settings):
        if function.__name__ == "_cut_shard" and arguments[1] == stopped:
            stops.append(stopped)
            return submit(lambda: None, **settings)
        return submit(function, *arguments, **settings)

    monkeypatch.setattr(client, "submit", stopping)
    solutions = question.solve(client=client, shards=2, split_after=0.002)
    assert solutions == question.solve() and solutions.scope is None
    assert stops == [stopped] and uncut in submitted and sibling not in submitted


def test_shards_that_reach_a_limit_after_their_cut_are_merged(client, layered, submitted, monkeypatch):
    submit = client.submit

    def unlimited_cuts(function, *arguments, **settings):
        arguments = (*arguments[:2], None, {}) if function.__name__ == "_cut_shard" else arguments
        return submit(function, *arguments, **settings)

    monkeypatch.setattr(client, "submit", unlimited_cuts)
    with pytest.warns(PartialWarning, match="time-out"):
        solutions = layered(9, 9, 30).solve(client=client, shards=2, timeout=0)
    assert solutions.partial and solutions.scope is None and list(submitted) == ["1/2", "2/2"]


def test_mistakes_are_refused_before_any_task(client, lysogeny, submitted):
    for question, options in [(lysogeny, {"shards": 0}), (lysogeny, {"engine": "z3"}), (lysogeny.shard("1/2"), {})]:
        with pytest.raises(InputError):
            question.solve(client=client, **options)
    assert not submitted


def test_the_answer_is_the_same_if_a_worker_is_killed_half_way(client, layered, submitted):
    question, processes = layered(4, 5, 7), client.run(os.getpid)
    with ThreadPoolExecutor() as pool:
        job = pool.submit(question.solve, client=client, shards=16)
        while sum(future.done() for future in list(submitted.values())) < 6 and not job.done():
            time.sleep(0.001)
        os.kill(next(iter(processes.values())), signal.SIGKILL)
        assert sum(future.done() for future in list(submitted.values())) < 16
        assert job.result() == question.solve()
    client.wait_for_workers(2)
    assert len(set(client.run(os.getpid).values()) & set(processes.values())) == 1

"""Work spread over a Dask client. Tasks take and give saved solutions as bytes, and Dask repeats one that it loses."""

import math
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from . import _native
from ._inputs import Options
from .errors import InputError, OutOfReachError, StoppedError
from .findings import Predictions

if TYPE_CHECKING:
    from distributed import Client

TASKS_FOR_A_THREAD = 2
# Batches of experiments differ far more than shards do.
BATCHES_FOR_A_THREAD = 4


def solve(
    client: "Client", study: _native.Study, shards: int | None, split_after: float, options: Options
) -> _native.Answer:
    if study.scope():
        raise InputError(f"client: a cluster answers a whole question, and this one is in {study.scope()} alone")
    if shards is not None and shards < 1 or not split_after > 0:
        raise InputError("shards and split_after must be above 0")
    parts = shards or TASKS_FOR_A_THREAD * _threads(client)
    with _tasks(client) as tasks:
        job, whole = _Job(tasks, options), tasks.submit(bytes, study.paused().to_bytes())
        job.split(whole, [f"{number}/{parts}" for number in range(1, parts + 1)], split_after)
        answers = job.finish()
    return _native.Answer.merge(answers) if _native.Study.of(answers[0]).scope() else answers[0]


class _Job:
    """The shards of one question, from their cutting to their answers."""

    def __init__(self, tasks: "_Tasks", options: Options) -> None:
        from distributed import as_completed

        self._tasks, self._options, self._deadline = tasks, options, _deadline(options)
        self._running: Any = as_completed()  # type: ignore[no-untyped-call]
        self._sequels: dict[str, Callable[[Any], None]] = {}
        self._answers: list[_native.Answer] = []

    def finish(self) -> list[_native.Answer]:
        """The answers of shards that cover the question, or else its own answer alone."""
        for task in self._running:
            self._sequels.pop(task.key)(task)
        return self._answers

    def split(self, saved: Any, shards: list[str], seconds: float) -> None:
        """No shard is solved until all are cut, since a merge needs them all and would otherwise lose that work."""
        cut: dict[str, bytes | None] = {}

        def collect(shard: str, task: Any) -> None:
            cut[shard] = task.result()
            if len(cut) < len(shards):
                return
            if None in cut.values():
                # Left in one piece, it runs to the job's limits, and its answer says which one stopped it.
                self._solve(saved, None, math.inf)
            else:
                for each in shards:
                    self._solve(cut[each], each, seconds)

        for shard in shards:
            self._begin(partial(collect, shard), _cut_shard, saved, shard)

    def _solve(self, saved: Any, shard: str | None, seconds: float) -> None:
        """With no `shard` to name its halves after, it is not split again."""

        def collect(task: Any) -> None:
            answer = _native.Answer.from_bytes(task.result())
            in_time = self._deadline is None or time.time() < self._deadline
            if shard and in_time and answer.stopped() == _native.Stop.TIMEOUT:
                # The halves keep the work that was done. More time for each makes sure that this ends.
                self.split(task, [f"{shard}:1/2", f"{shard}:2/2"], 2 * seconds)
            else:
                self._answers.append(answer)

        self._begin(collect, _solve_shard, saved, seconds)

    def _begin(self, sequel: Callable[[Any], None], function: Any, *arguments: Any) -> None:
        task = self._tasks.submit(function, *arguments, self._deadline, self._options)
        self._sequels[task.key] = sequel
        self._running.add(task)


def predict(client: "Client", answer: _native.Answer, constraints: list[str], options: Options) -> list[bytes]:
    """For each constraint, the solutions that meet it, as little-endian bytes."""
    batches, deadline = min(len(constraints), BATCHES_FOR_A_THREAD * _threads(client)), _deadline(options)
    counts = [b""] * len(constraints)
    with _tasks(client) as tasks:
        saved = tasks.submit(bytes, answer.to_bytes())
        running = [tasks.submit(_predict, saved, constraints[at::batches], deadline, options) for at in range(batches)]
        for at, task in enumerate(running):
            counts[at::batches] = task.result()
    return counts


def _cut_shard(saved: bytes, shard: str, deadline: float | None, options: Options) -> bytes | None:
    """`None` if a limit stops the pilot. `split_after` is no such limit, since halves would need this cut too."""
    study = _native.Study.of(_native.Answer.from_bytes(saved))
    try:
        return study.shard(shard, _on_a_worker(options, deadline)).paused().to_bytes()
    except StoppedError:
        return None


def _solve_shard(saved: bytes, seconds: float, deadline: float | None, options: Options) -> bytes:
    return _native.Study.of(_native.Answer.from_bytes(saved)).solve(_on_a_worker(options, deadline, seconds)).to_bytes()


def _predict(saved: bytes, constraints: list[str], deadline: float | None, options: Options) -> list[bytes]:
    study, file = _native.Study.of(_native.Answer.from_bytes(saved)), f'{{"constraints": [{",".join(constraints)}]}}'
    asked = _native.Question(study.model(), False).constraints("experiments", file.encode())
    found = Predictions(study.predict(asked, _on_a_worker(options, deadline))).predictions
    counts = [each["count"] for each in found if each["count"] is not None]
    if len(counts) < len(found):
        raise OutOfReachError("an experiment cannot be counted, so a cluster cannot rank it; leave out `client`")
    return [count.to_bytes(count.bit_length() // 8 + 1, "little") for count in counts]


def _on_a_worker(options: Options, deadline: float | None, seconds: float = math.inf) -> _native.Options:
    """One thread by default, since Dask runs a task on each."""
    if deadline is not None:
        seconds = min(seconds, max(deadline - time.time(), 0))
    settings: Options = {"threads": 1, **options, "timeout": None if seconds == math.inf else seconds}
    return _native.Options(**settings)


def _deadline(options: Options) -> float | None:
    """By the wall clock, which the workers share."""
    timeout = options.get("timeout")
    return None if timeout is None else time.time() + timeout


def _threads(client: Any) -> int:
    """A cluster that grows on demand may have no workers yet."""
    return sum(client.nthreads().values()) or 4


class _Tasks:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.futures: list[Any] = []

    def submit(self, function: Any, *arguments: Any) -> Any:
        """The input goes through a task, not `scatter`, so that it outlives any worker."""
        key = f"synth{function.__name__.replace('_', '-')}-{uuid.uuid4().hex}"
        self.futures.append(self.client.submit(function, *arguments, key=key))
        return self.futures[-1]


@contextmanager
def _tasks(client: Any) -> Iterator[_Tasks]:
    """After an error or Ctrl-C, no further task starts."""
    tasks = _Tasks(client)
    try:
        yield tasks
    finally:
        client.cancel(tasks.futures)

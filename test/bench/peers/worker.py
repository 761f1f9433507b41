"""Serves the benchmark: one JSON request per line in, one JSON reply per line out.

It lives through the run, so that the peer and ShapLens can take turns without start-up costs.
"""

import json
import os
import platform
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from models import load_booster, repeat_trees, saved_model
from peers import PEERS, Peer, Task
from tables import load_table
from threadpoolctl import threadpool_limits


class Worker:
    def __init__(self, cache: Path, scratch: Path, data: Path | None) -> None:
        self.cache = cache
        self.scratch = scratch
        self.data = data
        self.peer: Peer | None = None
        self.last_result: Any = None

    def version(self, package: str) -> str:
        return f"{version(package)} on Python {platform.python_version()}"

    def model(self, table: str, shape: str, max_nodes: int | None) -> dict[str, Any]:
        model = saved_model(load_table(table, self.data), shape, self.cache, max_nodes)
        return {
            "path": str(model.path),
            "rounds": model.rounds,
            "trainedRounds": model.trained_rounds,
            "nodes": model.nodes,
        }

    def rows(self, table: str, count: int, start: int) -> str:
        path = self.scratch / f"{table}-{start}-{count}.csv"
        if not path.exists():
            load_table(table, self.data).rows(count, start).to_csv(path, index=False)
        return str(path)

    def frame(self, table: str, count: int) -> str:
        """The same rows in a file that keeps their types."""
        path = self.scratch / f"{table}-{count}.parquet"
        load_table(table, self.data).rows(count).to_parquet(path)
        return str(path)

    def large_model(self, source: str, size: int, suffix: str) -> str:
        path = self.scratch / f"large.{suffix}"
        repeat_trees(Path(source), size, path)
        return str(path)

    def open_model(self, path: str) -> dict[str, float]:
        threadpool_limits(os.cpu_count())
        start = time.perf_counter()
        booster = load_booster(Path(path))
        return {"seconds": time.perf_counter() - start, "rounds": booster.num_boosted_rounds()}

    def spark(self, table: str, models: list[tuple[str, int]], runs: int) -> dict[str, Any]:
        # No other job should pay for loading PySpark.
        from spark import measure

        return measure(load_table(table, self.data), models, self.scratch, runs)

    def set_up(
        self,
        peer: str,
        model: str,
        table: str,
        rows: int,
        background: int | None,
        order: int,
        threads: int,
        prepared: bool,
    ) -> None:
        self.peer = self.last_result = None
        source = load_table(table, self.data)
        task = Task(
            booster=load_booster(Path(model)),
            outputs=source.classes if source.classes > 2 else 1,
            rows=source.rows(rows),
            background=source.rows(background, start=rows) if background else None,
            order=order,
            threads=threads,
            prepared=prepared,
        )
        self.peer = PEERS[peer](task)
        threadpool_limits(threads)

    def time(self, calls: int) -> float:
        """The mean seconds of one call."""
        self.last_result = None
        run = self.peer.run
        start = time.perf_counter()
        for _ in range(calls):
            result = run()
        seconds = time.perf_counter() - start
        self.last_result = result
        return seconds / calls

    def answer(self) -> dict[str, Any]:
        """The last call's values, as [key][row] doubles in a file."""
        answer = self.peer.read(self.last_result)
        path = self.scratch / "answer.f64"
        np.array(list(answer.values()), np.float64).tofile(path)
        return {"keys": [",".join(map(str, key)) for key in answer], "path": str(path)}


def main() -> None:
    cache, scratch, *data = map(Path, sys.argv[1:])
    worker = Worker(cache, scratch, data[0] if data else None)
    # Whatever a library prints must not be taken for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for line in sys.stdin:
        request = json.loads(line)
        try:
            reply = {"result": getattr(worker, request["method"])(**request["arguments"])}
        except NotImplementedError as error:
            reply = {"error": str(error)}
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}".splitlines()[0]}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()

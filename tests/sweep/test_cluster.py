import os
import subprocess
import sys
import time

import pytest
from pandas.testing import assert_frame_equal

import epilib as epi

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and two worker processes that nothing restarts."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard": False}
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **options) as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_same_table_though_a_worker_dies(cluster, tmp_path):
    address, workers = cluster
    fuse = tmp_path / "fuse"
    scale = {"by": 10}

    def draw(n, rng):
        if n == 5 and fuse.exists():
            fuse.rmdir()
            os._exit(9)
        time.sleep(0.01)
        return {"u": scale["by"] * rng.random(), "process": os.getpid()}

    local = epi.sweep(draw, {"n": range(20)}, rng=1, workers=1)
    fuse.mkdir()
    remote = epi.sweep(draw, {"n": range(20)}, rng=1, scheduler=address, folder=tmp_path / "cells")
    assert [worker.poll() for worker in workers].count(9) == 1
    assert os.getpid() not in set(remote.pop("process"))
    assert_frame_equal(remote, local.drop(columns="process"), check_exact=True)
    assert len(list(tmp_path.glob("cells/*/*.json"))) == 20

    with pytest.raises(RuntimeError, match="n=0, repeat=0: ZeroDivisionError"):
        epi.sweep(lambda n, rng: {"x": 1 / n}, {"n": [0, 1]}, scheduler=address)

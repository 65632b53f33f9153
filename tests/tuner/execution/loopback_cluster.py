"""A Ray cluster of two one-CPU nodes on loopback, in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tuner import descendants
from tuner.execution.pool import keeper, ray_start

ROOT = Path(__file__).resolve().parents[3]


class LoopbackCluster:
    """`environment` is what a driver needs in order to join, and to stay on loopback itself."""

    def __init__(self, process):
        self._process = process
        self.address, self.environment = json.loads(process.stdout.readline())

    def kill_second_node(self):
        print("kill", file=self._process.stdin, flush=True)
        assert self._process.stdout.readline() == "killed\n"


@contextmanager
def loopback_cluster():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-P", __file__], env=os.environ | {"PYTHONPATH": str(ROOT)}, **pipes) as run:
        yield LoopbackCluster(run)


def serve(scratch):
    os.chdir(scratch)
    del os.environ["PYTHONPATH"]
    ray_start.confine_to_loopback(scratch)
    from ray.cluster_utils import Cluster

    (scratch / "ray").mkdir()  # Cluster writes its address there
    node = {"num_cpus": 1, "temp_dir": str(scratch), **ray_start.NODE_ARGUMENTS}
    cluster = Cluster(initialize_head=True, head_node_args=node)
    second = cluster.add_node(**node)
    environment = {name: value for name, value in os.environ.items() if name.startswith("RAY_")}
    print(json.dumps([cluster.address, environment]), flush=True)
    for _ in sys.stdin:
        cluster.remove_node(second, allow_graceful=False)
        print("killed", flush=True)


if __name__ == "__main__":
    descendants.adopt_orphans()
    folder = keeper.make_scratch()
    try:
        serve(folder)
    finally:
        descendants.kill_descendants()
        shutil.rmtree(folder)
    os._exit(0)

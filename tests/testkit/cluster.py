"""A real Dask cluster on loopback, whose workers have one thread."""

import json
import os
import subprocess
import sys
import threading
import time

from distributed import Client

from testkit.data import ROOT


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        (folder / "mscale").symlink_to(ROOT)
        file = folder / "scheduler.json"
        self.scheduler = self._start(
            "scheduler", "--port=0", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"
        )
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, kind, *options, with_core=True):
        command = [sys.executable, "-m", "dask", kind, "--host=127.0.0.1", "--no-dashboard"]
        environment = {**os.environ, "PYTHONPATH": str(self.folder) * with_core}
        with open(self.folder / "log", "a") as log:
            started = subprocess.Popen([*command, *options], env=environment, stderr=log, cwd="/")
        self.processes.append(started)
        return started

    def add_worker(self, with_core=True):
        before = len(self.client.nthreads())
        options = self.address, "--nthreads=1", "--no-nanny", f"--local-directory={self.folder}"
        worker = self._start("worker", *options, with_core=with_core)
        wait_for(lambda: len(self.client.nthreads()) > before)
        return worker

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def tasks_done(self):
        def count(dask_worker):
            return dask_worker.state.executed_count

        return self.client.run(count)

    def once_busy(self, action):
        """Run `action` as soon as the workers are some way into the next job."""
        before = sum(self.tasks_done().values())

        def watch():
            wait_for(lambda: sum(self.tasks_done().values()) > before + 8)
            action()

        watcher = threading.Thread(target=watch)
        watcher.start()
        return watcher


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)

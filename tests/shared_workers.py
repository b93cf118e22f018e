"""Workers that outlive a test. A worker's imports take longer than most tests' notebooks."""

import threading

from rislib.runner.execution import Worker
from rislib.runner.jobs import Outcome


class SharedWorker:
    """It stands in for a new ``Worker``. Each notebook still gets a kernel of its own."""

    def __init__(self, idle, cold=False, shared=None):
        self.idle, self.running, self.closed = idle, threading.Lock(), False
        new = Worker(False, shared)  # warm even for a test's own notebook, which is quicker
        self.worker = idle.pop() if idle else new
        self.worker._settings = new._settings
        if self.worker is not new:
            new.close()

    def run(self, *arguments):
        with self.running:
            return Outcome("interrupted") if self.closed else self.worker.run(*arguments)

    def close(self):
        self.closed = True
        if self.running.acquire(blocking=False):
            self.running.release()
            self.idle.append(self.worker)
        else:  # a sweep that stops early ends its kernel
            self.worker.close()

from xlthermo.run.pool import Pool


class InProcess(Pool):
    """A pool whose threads do the work themselves, so that a test's patches hold."""

    def _run_in_worker(self, slot, call):
        return call()

"""A job in a module of its own, since a worker process cannot import a test file."""

import os

from cobra_defba.screens.member import Job, Outcome


class Probe(Job):
    def outcome(self, member):
        limits = os.environ["OPENBLAS_NUM_THREADS"], os.environ["MKL_NUM_THREADS"]
        return Outcome(str(os.getpid()), notes=" ".join(limits))

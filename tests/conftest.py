"""Fixtures that tests of several packages share."""

import os
import tempfile

# Before numpy loads: its idle threads would compete with the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# readline leaves this to the test processes, and output would then wrap as in a window.
os.environ.pop("COLUMNS", None)
# As pyproject.toml has it for the tests themselves, so for the commands that they start.
os.environ["PYTHONWARNINGS"] = "error:a plan refuted a bound:RuntimeWarning"
# A build notes there where distant inputs lie.
_STATE = tempfile.TemporaryDirectory()
os.environ["XDG_STATE_HOME"] = _STATE.name


def pytest_configure(config):
    """Compile the kernels once, before test processes and the commands that they start all try to."""
    if not hasattr(config, "workerinput") and getattr(config.option, "numprocesses", None):
        from paretorisk.api.warmup import warm_up

        warm_up()

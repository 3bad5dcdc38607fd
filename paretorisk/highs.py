"""Running HiGHS beside a program that may use it too."""

from typing import Any

import highspy


def run_on_one_core(highs: Any) -> Any:
    """Run a program whose option `threads` is 1, leave HiGHS's threads as they were, and give the status.

    The first run in a thread fixes how many threads HiGHS has there, and it then refuses any other number. So
    ours is undone at once, and a caller's is borrowed; the simplex is serial either way.
    """
    if highs.run() != highspy.HighsStatus.kError:
        highs.resetGlobalScheduler(True)
    else:
        highs.setOptionValue("threads", 0)
        highs.run()
        highs.setOptionValue("threads", 1)
    return highs.getModelStatus()

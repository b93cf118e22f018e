"""One look for all progress bars."""

import threading

from tqdm import tqdm


class _Bar(tqdm):
    _lock = threading.RLock()  # tqdm's own is a semaphore, which a killed worker leaves behind


def progress_bar(total: int, label: str, enabled: bool, delay: float = 1.0) -> tqdm:
    """A bar on stderr that appears once the work has lasted ``delay`` seconds."""
    return _Bar(
        total=total,
        desc=label,
        disable=not enabled,
        delay=delay,
        mininterval=0.5,
        miniters=1,  # or quick steps at the start would freeze the bar during slow ones
        bar_format="{desc}: {percentage:3.0f}%|{bar:24}| {n_fmt}/{total_fmt} [{elapsed}]",
    )

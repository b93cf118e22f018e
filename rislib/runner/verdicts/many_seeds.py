"""Every claim on many seeds, under every assumption."""

import json
from pathlib import Path

from rislib.checks import require_int
from rislib.companion.shipped import library_hash
from rislib.companion.verdicts.stored import (
    CLAIMS_FILE,
    SEEDS_FILE,
    read_stored,
    write_run,
    write_stored,
)
from rislib.experiment.workers import run_in_workers
from rislib.files.writing import require_writable, write_atomically
from rislib.progress import progress_bar
from rislib.runner.execution import job_count
from rislib.runner.staging import exclusive_staging
from rislib.runner.verdicts.judging import judge
from rislib.runner.verdicts.measures import Measured, measure_seed
from rislib.runner.verdicts.page import write_claims_page

MAX_SEEDS = 100_000


def _measure_into(task: tuple[int, bool, Path]) -> None:
    seed, with_assumptions, path = task
    write_atomically(path, json.dumps(measure_seed(seed, with_assumptions)))


def _measured(work: Path, seeds: int, reading_seeds: int, jobs: int | None) -> list[Measured]:
    folder = work / library_hash()[:12]  # a changed library starts afresh
    tasks = []
    for seed in range(seeds):
        with_assumptions = seed < reading_seeds
        name = f"seed-{seed}-readings" if with_assumptions else f"seed-{seed}"
        tasks.append((seed, with_assumptions, folder / name))
    processes = job_count(jobs)
    with exclusive_staging(work):
        if missing := [task for task in tasks if not task[2].exists()]:
            with progress_bar(len(missing), "seeds", True, 0) as bar:
                run_in_workers(_measure_into, missing, min(processes, len(missing)), bar.update)
        return [json.loads(path.read_bytes()) for *_, path in tasks]


def run_many_seeds(out: Path, work: Path, seeds: int, reading_seeds: int, jobs: int | None) -> Path:
    """Measure in ``work``, which makes the job resumable, and write table and page in ``out``."""
    seeds = require_int("seeds", seeds, 1, MAX_SEEDS)
    reading_seeds = min(seeds, require_int("reading-seeds", reading_seeds, 0, MAX_SEEDS))
    require_writable(out / SEEDS_FILE)
    write_stored(
        out / SEEDS_FILE, judge(_measured(work, seeds, reading_seeds, jobs), reading_seeds)
    )
    if read_stored(out / CLAIMS_FILE):
        write_run(out, {}, {}, keep_marks=True)
    return write_claims_page(out)

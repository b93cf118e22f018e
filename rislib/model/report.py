"""A design with its measures in its ``report``."""

import warnings
from dataclasses import asdict, replace

from rislib.checks import DesignWarning
from rislib.model.coverage import measure_coverage, worst_subcarrier
from rislib.model.design import Design
from rislib.model.regions import Region, Target
from rislib.model.tolerance import has_near_feed, measure_tolerance


def with_report(design: Design, region: Region | None) -> Design:
    """The design as one for this region, measured there. What its method reported stays."""
    settings = {key: value for key, value in design.settings.items() if key != "gain_map_sha256"}
    settings |= Target(design.surface, region or Region()).settings()
    report = dict(design.report)
    design = replace(
        design,
        region=region or Region(),
        settings=settings,
        report=report,
        history=design.history.copy(),
    )
    report.update(asdict(measure_coverage(design)))
    if design.band is not None:
        report.update(worst_subcarrier(design))
    if design.alphabet is not None or has_near_feed(design):
        kept = measure_tolerance(design)
        report.update(asdict(kept))
        if kept.collapses:
            warnings.warn(
                "the design collapses under small errors: its worst direction falls from "
                f"{report['worst_db']:+z.1f} to {kept.with_errors_db:+z.1f} dB",
                DesignWarning,
                stacklevel=3,
            )
    return design

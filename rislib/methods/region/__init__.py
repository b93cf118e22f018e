"""Region design: rislib's own method, not the paper's."""

from rislib.methods.region.method import METHODS, region_design

__all__ = ["METHODS", "region_design"]

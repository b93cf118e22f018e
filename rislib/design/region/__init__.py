"""Region design: rislib's own method, not the paper's."""

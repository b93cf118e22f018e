"""The paper's claims, measured over many seeds and readings, and judged."""

"""Beyond the paper: real boards, their feeds and tolerances, and coupled dipoles."""

"""What the paper leaves out: signs, orders, bands, boards, feeds and coupled dipoles."""

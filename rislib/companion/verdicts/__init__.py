"""The paper's claims, their measures and the stored verdicts, as the notebooks need them."""

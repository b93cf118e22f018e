"""What a notebook imports: figures, results, records and parameter checks."""

"""Running notebooks through papermill. Nothing here runs inside a notebook."""

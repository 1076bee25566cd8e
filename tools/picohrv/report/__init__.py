"""The HTML report of `analyze`: one file that needs nothing else."""

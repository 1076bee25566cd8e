"""What the meter keeps on its flash. The formats are in docs/formats.md."""

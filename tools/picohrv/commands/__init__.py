"""The commands of `picohrv`. Each imports what it needs when run, so that all start quickly."""

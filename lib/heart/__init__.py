"""Pulse samples in, heart-rate variability out. No hardware and no I/O."""

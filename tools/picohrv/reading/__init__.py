"""Reads pulse recordings and interval lists as people save them. Start at `load`."""

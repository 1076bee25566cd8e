"""Textbook beat detectors, for teaching and comparison. `heart.methods.create` makes them."""

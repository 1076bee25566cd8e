# Empty on purpose: mpremote and Ctrl-C must always get in, whatever else is broken.

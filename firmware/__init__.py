"""The meter: what runs on the Pico W around the logic in `heart`."""

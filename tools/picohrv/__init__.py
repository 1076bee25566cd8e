"""The host side of picohrv: its command, the build and the simulated board."""

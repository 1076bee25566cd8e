"""One file for each menu entry. Each has an `open_screen(context)`."""

"""Commands that need no board."""

import click


@click.command()
def demo() -> None:
    """Run the firmware on a real recording, from power-on to result.

    Example: picohrv demo
    """
    from rich.console import Console

    from picohrv.demo import run_demo

    run_demo(Console(highlight=False))


COMMANDS = (demo,)

"""Commands for recordings and interval lists."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from heart import methods
from heart.measurement import Measurement
from picohrv.commands.progress import progress_bar
from picohrv.errors import UserError
from picohrv.reading.columns import KINDS, PULSE
from picohrv.reading.load import Hints, load
from picohrv.recording import LEAST_RATE_HZ, MOST_RATE_HZ, Recording

_FILE = click.Path(dir_okay=False, path_type=Path)


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--rate",
            "rate_hz",
            metavar="HZ",
            type=click.FloatRange(LEAST_RATE_HZ, MOST_RATE_HZ),
            help="Samples a second. By default from the time column, or else 250.",
        ),
        click.option("--column", metavar="NAME", help="Column of values, by header or number."),
        click.option(
            "--polarity",
            type=click.Choice(("auto", "up", "down"), case_sensitive=False),
            default="auto",
            help="Which way the pulses point.",
        ),
        click.option(
            "--method",
            type=click.Choice(methods.NAMES, case_sensitive=False),
            default=methods.NAMES[0],
            help="Beat detector.",
        ),
    ):
        command = option(command)
    return command


@click.command()
@click.argument("file", type=_FILE)
@_reading_options
def beats(file: Path, method: str, **hints: Any) -> None:
    """Print the beats of a pulse recording as CSV.

    Example: picohrv beats pulse.txt.gz --rate 100
    """
    with progress_bar(file.name) as on_progress:
        recording = load(
            file, Hints(kind=PULSE, **hints), lambda share: on_progress(share / 2)
        ).content
        assert isinstance(recording, Recording)
        found = recording.beats(method, lambda share: on_progress((1 + share) / 2))
    rows = (f"{beat.time_ms},{beat.ppi_ms or ''},{int(beat.usable)}" for beat in found)
    click.echo("\n".join(["time_ms,ppi_ms,accepted", *rows]))


COMMANDS = (beats,)

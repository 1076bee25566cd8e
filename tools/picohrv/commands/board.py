"""Commands for a real board."""

from pathlib import Path

import click

from picohrv.commands.progress import progress_bar

_port = click.option(
    "--port", help="Serial port, as mpremote takes it. Found by itself if left out."
)
_config = click.option(
    "--config",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A config.json to check and include.",
)


def _tree(config: Path | None) -> dict[str, bytes]:
    from picohrv.build import config_files, device_files

    own, warnings = config_files(config) if config else ({}, [])
    for warning in warnings:
        click.echo(f"Warning: {config}: {warning} It is left out.", err=True)
    return {**own, **device_files()}


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@_config
def build(folder: Path, config: Path | None) -> None:
    """Write the files that go on the Pico's flash.

    Example: picohrv build build --config config.json
    """
    from picohrv.build import write_tree

    files = _tree(config)
    write_tree(files, folder)
    click.echo(
        f"Wrote {len(files)} files, {sum(map(len, files.values())) // 1024} kB, to {folder}."
    )


@click.command()
@_port
@_config
def flash(port: str | None, config: Path | None) -> None:
    """Install picohrv on a Pico W. Its config and history are kept.

    Example: picohrv flash --port COM5
    """
    from picohrv.device import connect
    from picohrv.install import install

    files = _tree(config)
    with connect(port) as device, progress_bar("Installing") as on_progress:
        remarks = install(device, files, on_progress)
    click.echo("\n".join([*remarks, "picohrv is installed, and the meter is starting."]))


@click.command()
@_port
def setup(port: str | None) -> None:
    """Ask for Wi-Fi and service settings, and store them on the meter.

    Example: picohrv setup
    """
    from firmware.store import config_file
    from picohrv.build import config_text
    from picohrv.device import connect
    from picohrv.wizard import ask_settings

    with connect(port) as device:
        before = device.read("config.json") or b""
        current, problems = config_file.parse(before)
        for problem in problems:
            click.echo(f"config.json on the meter: {problem}", err=True)
        answers = ask_settings(current)
        if problems:
            device.write("config.json.bak", before)
            click.echo("The earlier file is kept on the meter as config.json.bak.")
        device.write("config.json", config_text(answers))
    click.echo("The settings are stored, and the meter is starting.")


COMMANDS = (build, flash, setup)

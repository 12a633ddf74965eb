"""Find and mend damage to the embedded store's journal, with the checker built into its server."""

import re
import shutil
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import click

from tisem.cli.embedded_store import locked, server_binary

_JOURNAL, _MANIFEST = "appendonlydir", "appendonly.aof.manifest"


def _journal_files(data_dir: Path) -> list[Path]:
    """The compacted part, and then the additions to it, oldest first."""
    manifest = data_dir / _JOURNAL / _MANIFEST
    names = (
        re.findall(r"^file (\S+)", manifest.read_text(errors="replace"), re.MULTILINE)
        if manifest.is_file()
        else []
    )
    return [manifest.with_name(name) for name in names]


def _passes_check(file: Path, *options: str) -> bool:
    # The server acts as a checker when it is started under that name. Given the manifest, it
    # would misread a sound compacted part, so each file is checked by itself.
    command = [f"valkey-check-{file.suffix[1:]}", *options, str(file.absolute())]
    checker = subprocess.run(command, executable=server_binary(), input=b"y\n", capture_output=True)
    return checker.returncode == 0


def damaged_files(data_dir: Path) -> list[Path]:
    return [file for file in _journal_files(data_dir) if not _passes_check(file)]


@click.command()
@click.option(
    "--data-dir",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default="tisem-data",
    show_default=True,
    help="Where the embedded store keeps jobs.",
)
def repair(data_dir: Path) -> None:
    """Mend a damaged embedded store, and keep a copy of it as it was."""
    locked(data_dir)
    if not (files := _journal_files(data_dir)):
        raise click.ClickException(f"There is no readable store in {data_dir}.")
    if not (damaged := damaged_files(data_dir)):
        click.echo(
            "No damage was found, and nothing was changed. If it still fails, restore a backup."
        )
        return
    copy, last = data_dir / f"damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}", files[-1]
    shutil.copytree(last.parent, copy)
    if damaged != [last] or not _passes_check(last, "--fix"):
        raise click.ClickException(f"{damaged[0]} cannot be mended. Restore a backup.")
    cut = (copy / last.name).read_bytes()[last.stat().st_size :]
    job_ids = sorted({found.decode() for found in re.findall(rb"tisem:job:([0-9a-f]{32})", cut)})
    click.echo(f"Mended, by cutting {len(cut):,} bytes off the journal. A copy is in {copy}.")
    click.echo(
        f"These jobs were lost, or went back to an earlier state: {', '.join(job_ids)}."
        if job_ids
        else "No job is named in what was cut."
    )

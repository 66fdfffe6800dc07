"""One timing, and the running of the programs that make them."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent


class RunError(Exception):
    """A program could not be installed, or did not give a right result."""


@dataclass(frozen=True)
class Measurement:
    """The time of one operation in one library, with what else is known of it."""

    op: str
    threads: int
    seconds: float
    backend: str | None = None
    precision_bits: float | None = None
    worst_precision_bits: float | None = None
    levels_left: int | None = None
    scale_bits: int | None = None
    digits: int | None = None
    slots: int | None = None
    # For a bootstrap only: whether it refreshes the imaginary parts too.
    complex_slots: bool | None = None
    setup_seconds: float | None = None
    key_bytes: int | None = None
    peak_bytes: int | None = None
    # What is still held after the set-up, where that is much less than the peak.
    resident_bytes: int | None = None

    @property
    def throughput(self) -> float | None:
        """For a bootstrap, slots x bits left / seconds."""
        if not self.op.startswith("bootstrap") or not self.slots or self.levels_left is None or not self.scale_bits:
            return None
        return self.slots * self.levels_left * self.scale_bits / self.seconds

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> "Measurement":
        """Takes the known keys of a JSON object."""
        return cls(**{field.name: facts[field.name] for field in fields(cls) if field.name in facts})


def notice(text: str) -> None:
    """Tells of progress, on standard error."""
    print(text, file=sys.stderr, flush=True)


def output_of(command: Sequence[str | Path], **environment: str) -> str:
    """What a program prints. If it fails, the error has its last words."""
    try:
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=False)
    except OSError as error:
        raise RunError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        last_words = " ".join(done.stderr.strip().splitlines()[-3:]) or "no message; it may have run out of memory"
        raise RunError(f"{Path(command[0]).name} ended with status {done.returncode}: {last_words}")
    return done.stdout

"""This project's side of the comparison, timed through its own commands."""

import json
import time
from pathlib import Path

from measurement import HERE, Measurement, RunError, notice, output_of

# For each operation that `ckks-lab measure` times: the preset, its name there, and the slots.
MEASURED = {
    "ntt-50": ("paper-leveled", "ntt-50", 32768),
    "ntt-30": ("paper-leveled", "ntt-30", 32768),
    "mul": ("paper-leveled", "mul", 32768),
    "rotate": ("paper-leveled", "rotate", 32768),
    "bootstrap": ("paper", "bootstrap", 32768),
    "bootstrap-complex": ("paper", "bootstrap-complex", 32768),
    "bootstrap-precise": ("precise", "bootstrap", 32768),
    "bootstrap-256": ("paper", "bootstrap", 256),
}
# As in the worker for OpenFHE.
TRAINING_STEPS = 4


class Ours:
    """Release builds of `ckks-lab` and `lffr`."""

    def __init__(self, cache: Path, data: Path, *, needs_lffr: bool) -> None:
        self.cache, self.data = cache, data
        packages = ["-p", "ckks-lab", *(["-p", "lffr"] if needs_lffr else [])]
        manifest = HERE.parents[1] / "Cargo.toml"
        build = ["cargo", "build", "--release", "--message-format", "json", "--manifest-path", str(manifest)]
        built = map(json.loads, output_of(build + packages).splitlines())
        self.programs = {item["target"]["name"]: item["executable"] for item in built if item.get("executable")}
        self.backend = str(self.lab("n13", "ntt", 1, 1).backend)

    def measure(self, op: str, threads: int) -> Measurement:
        """Times one operation."""
        if op in MEASURED:
            return self.lab(*MEASURED[op], threads)
        if op == "fit":
            start = time.perf_counter()
            self.fit(self.enb(), threads)
            return Measurement(op, threads, time.perf_counter() - start, self.backend)
        job = f"--params paper-leveled --algorithm normalized --optimizer sfh --iterations {TRAINING_STEPS}"
        # From zero, our first step would skip the product with the weights, which the peer's does not.
        table, model = self.synthetic(), self.cache / "start.json"
        clear = "--targets last:2 --algorithm normalized --optimizer sfh --iterations 1 --clear --model"
        output_of([self.programs["lffr"], "fit", table, *clear.split(), model])
        phases = self.fit(table, threads, *job.split(), "--warm-start", str(model))
        return Measurement(op, threads, phases["train"] / TRAINING_STEPS, self.backend)

    def lab(self, preset: str, op: str, slots: int, threads: int) -> Measurement:
        """One line of `ckks-lab measure`, which checks the result by decryption."""
        flags = f"measure {preset} --ops {op} --slots {slots} --threads {threads} --json"
        flags += " --runs 5" if op.startswith("bootstrap") else ""
        return Measurement.of({"op": op, **json.loads(output_of([self.programs["ckks-lab"], *flags.split()]))[op]})

    def fit(self, table: Path, threads: int, *flags: str) -> dict[str, float]:
        """The seconds of each phase of an encrypted fit, once its error is seen to be that of its clear twin."""
        common = f"--targets last:2 --threads {threads} --json".split()
        result = json.loads(output_of([self.programs["lffr"], "fit", table, *common, *flags]))
        for encrypted, clear in zip(per_target(result["mse"]), per_target(result["clear_mse"]), strict=True):
            if not abs(encrypted - clear) <= 0.02 * clear:
                raise RunError(f"the encrypted fit has an MSE of {encrypted}, and its clear twin {clear}")
        return dict(result["seconds"])

    def enb(self) -> Path:
        """Mulan's enb table, or one of its shape."""
        table = self.data / "data/mulan/enb.arff"
        if table.exists():
            return table
        notice(f"{table} is missing, so `fit` runs on a synthetic table of its shape; set LFFR_DATA to change that")
        return self.synthetic()

    def synthetic(self) -> Path:
        """768 rows of 8 features and 2 targets."""
        table = self.cache / "768x8.csv"
        flags = ["--rows", "768", "--features", "8", "--outputs", "2", "--noise", "0.1", "--seed", "1"]
        table.write_text(output_of([self.programs["lffr"], "synth", *flags]))
        return table


def per_target(values: list[float] | dict[str, float]) -> list[float]:
    """A figure for each target."""
    return list(values.values() if isinstance(values, dict) else values)

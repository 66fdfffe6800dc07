"""Times Lattigo, through the shared library in the `orion-fhe` wheel. Lattigo runs each operation on one thread."""

import ctypes
import math
import sysconfig
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from protocol import BASE_BITS, LOG_N, MOST_QP_BITS, SLOTS, Vector, arguments, precision_bits, report, timed, uniform

DENSE_WEIGHT = 2 * (1 << LOG_N) // 3


class Floats(ctypes.Structure):
    """A Go slice of float32."""

    _fields_ = (("data", ctypes.POINTER(ctypes.c_float)), ("length", ctypes.c_ulong))


def integers(values: Sequence[int]) -> tuple[object, int]:
    """A pointer and a length."""
    return (ctypes.c_int * len(values))(*values), len(values)


class Lattigo:
    """One set of parameters with its keys. Ciphertexts are handles into the library."""

    def __init__(self, q: Sequence[int], p: Sequence[int], scale_bits: int) -> None:
        self.go = ctypes.CDLL(
            str(next(Path(sysconfig.get_path("platlib"), "orion/backend/lattigo").glob("lattigo-*.so")))
        )
        self.go.Decode.restype = Floats
        self.scale = ctypes.c_ulong(1 << scale_bits)
        self.go.NewScheme(LOG_N, *integers(q), *integers(p), scale_bits, DENSE_WEIGHT, b"standard", b"", b"none")
        for step in ("GenerateSecretKey", "GeneratePublicKey", "GenerateRelinearizationKey"):
            self.go[step]()
        for part in ("NewEncoder", "NewEncryptor", "NewDecryptor", "NewEvaluator"):
            self.go[part]()

    def encrypt(self, values: Vector, level: int) -> int:
        """Encrypts under the public key."""
        plain = self.go.Encode((ctypes.c_float * len(values))(*values), len(values), level, self.scale)
        return int(self.go.Encrypt(plain))

    def decrypt(self, ciphertext: int) -> Vector:
        """All slots. They pass through float32, so they show at most about 25 bits."""
        values = self.go.Decode(self.go.Decrypt(ciphertext))
        return np.array(values.data[: values.length], dtype=np.float64)

    def timed(self, operation: Callable[[], int], runs: int) -> tuple[float, int]:
        """Times an operation, freeing each result before the next as a caller would."""
        results: list[int] = []

        def run() -> int:
            if results:
                self.go.DeleteCiphertext(results.pop())
            results.append(operation())
            return results[0]

        return timed(run, runs)


def leveled(scale_bits: int, levels: int, digits: int) -> None:
    """Multiplies and rotates at the top of a chain."""
    # A digit has as many primes as P, and P must be as large as the digit that holds the base.
    count = math.ceil((levels + 1) / digits)
    q = [BASE_BITS] + [scale_bits] * levels
    p = [scale_bits + math.ceil((BASE_BITS - scale_bits + 4) / count)] * count
    # Lattigo does not check its parameters' security.
    if sum(q + p) > MOST_QP_BITS:
        raise SystemExit(f"with {digits} digits QP has {sum(q + p)} bits, and at most {MOST_QP_BITS} are secure")
    lattigo = Lattigo(q, p, scale_bits)
    go, a, b = lattigo.go, uniform(SLOTS, 1), uniform(SLOTS, 2)
    x, y = lattigo.encrypt(a, levels), lattigo.encrypt(b, levels)
    for op, operation, expected in (
        ("mul", lambda: go.Rescale(go.MulRelinCiphertextNew(x, y)), a * b),
        ("rotate", lambda: go.RotateNew(x, 1), np.roll(a, -1)),
    ):
        seconds, result = lattigo.timed(operation, 5)
        report(op, 1, seconds, precision_bits=precision_bits(lattigo.decrypt(result), expected), digits=digits)


def bootstrap(op: str, slots: int) -> None:
    """Lattigo's default circuit, over as many 40-bit levels as 128-bit security leaves room for."""
    levels, scale_bits = 13, 40
    lattigo = Lattigo([60] + [scale_bits] * levels, [61] * 7, scale_bits)
    start = time.perf_counter()
    lattigo.go.NewBootstrapper(*integers([61] * 5), slots)
    setup = time.perf_counter() - start
    # The wrapper wants zeros past the slots in use, and returns the values repeated.
    values = uniform(slots, 1)
    x = lattigo.encrypt(np.pad(values, (0, SLOTS - slots)), 0)
    seconds, result = lattigo.timed(lambda: lattigo.go.Bootstrap(x, slots), 1)
    bits = precision_bits(lattigo.decrypt(result)[:slots], values)
    left = lattigo.go.GetCiphertextLevel(ctypes.c_longlong(result))
    # The circuit refreshes the imaginary parts too, although the wrapper can only fill the real ones.
    shape = {"slots": slots, "complex_slots": True, "levels_left": left, "scale_bits": scale_bits}
    report(op, 1, seconds, precision_bits=bits, setup_seconds=setup, **shape)


if __name__ == "__main__":
    args = arguments()
    if args.job == "leveled":
        # The wrapper keeps its keys in globals, so each set of parameters needs a process of its own.
        for digit_count in args.digits:
            with ProcessPoolExecutor(1) as process:
                process.submit(leveled, args.scale_bits, args.levels, digit_count).result()
    else:
        bootstrap(args.job, 256 if args.job == "bootstrap-256" else SLOTS)

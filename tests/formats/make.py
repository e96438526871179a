"""Writes one synthetic problem in every binary format, each by the program that users save it with.

Needs numpy, scipy, pandas, openpyxl and odfpy. The tests need only the files.
"""

# mypy: disable-error-code="import-untyped, import-not-found"

import gzip
import struct
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import io, sparse

HERE = Path(__file__).parent
NAMES = ["north", "east", "south", "west", "hill", "lake"]


def big_endian_mat(matrix: np.ndarray) -> bytes:
    """Doubles stored as 16-bit integers, as MATLAB does and SciPy does not."""

    def element(tag: int, data: bytes) -> bytes:
        return struct.pack(">II", tag, len(data)) + data + bytes(-len(data) % 8)

    parts = element(6, struct.pack(">II", 6, 0)) + element(
        5, struct.pack(">ii", *matrix.shape)
    )
    parts += struct.pack(">HH4s", 1, 1, b"C") + element(
        3, matrix.astype(">i2").tobytes("F")
    )
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI" + element(14, parts)


def main() -> None:
    # Whole numbers, so that every precision holds them exactly; C = AA'.
    points = np.random.default_rng(7).integers(-4, 5, (6, 8)).astype(float)
    matrix = points @ points.T
    costs = np.array([[3.0, 1, 4, 1, 5, 2], [0, -1, 0, -1, 0, 0]])
    limits = np.array([7.0, -1])
    frame = pd.DataFrame(matrix, index=NAMES, columns=NAMES)
    budget = pd.DataFrame(np.c_[costs, limits], columns=[*NAMES, "b"])

    np.savetxt(HERE / "clean.csv", matrix, fmt="%d", delimiter=",")
    np.savetxt(HERE / "limits.csv", budget, fmt="%d", delimiter=",")
    (HERE / "matrix.csv.gz").write_bytes(
        gzip.compress(frame.to_csv().encode(), mtime=0)
    )

    io.savemat(HERE / "plain.mat", {"Sigma": matrix, "n": 6, "info": {"unit": "mm"}})
    io.savemat(
        HERE / "compressed.mat",
        {"C": matrix, "names": np.array(NAMES, dtype=object)},
        do_compression=True,
    )
    io.savemat(HERE / "sparse.mat", {"C": sparse.csc_matrix(matrix), "names": NAMES})
    io.savemat(
        HERE / "several.mat", {"C": matrix.astype("i4"), "I": np.eye(6, dtype="f4")}
    )
    io.savemat(HERE / "complex.mat", {"C": matrix + 1j})
    io.savemat(HERE / "design.mat", {"X": points})
    io.savemat(HERE / "version4.mat", {"C": matrix}, format="4")
    io.savemat(HERE / "limits.mat", {"A": sparse.csc_matrix(costs), "b": limits})
    io.savemat(
        HERE / "equalities.mat",
        {"A": costs, "b": limits, "Aeq": np.ones((1, 6)), "beq": 2},
    )
    (HERE / "big-endian.mat").write_bytes(big_endian_mat(matrix))

    for name, dtype in [
        ("f8", "<f8"),
        ("f4", ">f4"),
        ("f2", "<f2"),
        ("i2", ">i2"),
        ("long", "longdouble"),
    ]:
        np.save(HERE / f"{name}.npy", matrix.astype(dtype))
    np.save(HERE / "design-rows.npy", points)
    np.save(HERE / "design-columns.npy", np.asfortranarray(points))
    np.save(HERE / "cube.npy", np.ones((2, 2, 2)))
    np.savez_compressed(HERE / "named.npz", cov=matrix, names=np.array(NAMES))
    np.savez(HERE / "several.npz", C=matrix, I=np.eye(6))
    np.savez(HERE / "limits.npz", A=costs, b=limits)

    io.mmwrite(HERE / "array.mtx", matrix, symmetry="symmetric")
    io.mmwrite(HERE / "coordinate.mtx", sparse.coo_matrix(matrix), symmetry="symmetric")
    io.mmwrite(HERE / "design.mtx", points)

    samples = pd.DataFrame(
        np.r_[points.T, -points.T, np.zeros((1, 6))] * 8**0.5, columns=NAMES
    )
    samples.insert(0, "when", pd.date_range("2024-01-01", periods=len(samples)))
    for extension in ["xlsx", "ods"]:
        frame.to_excel(HERE / f"matrix.{extension}", startrow=2, startcol=1)
        with pd.ExcelWriter(HERE / f"several.{extension}") as book:
            budget.to_excel(book, sheet_name="Budget", index=False)
            pd.DataFrame(matrix).to_excel(book, sheet_name="Unnamed")
            frame.to_excel(book, sheet_name="Named")
            samples.to_excel(book, sheet_name="Samples", index=False)


if __name__ == "__main__":
    main()

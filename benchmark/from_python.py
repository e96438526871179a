#!/usr/bin/env python3
"""What a call from Python adds to the program's time and memory. It needs the package. See README.md beside it."""

import argparse
import functools
import statistics
import sys
import tempfile
import timeit
from pathlib import Path

from harness import HERE, add_program, measure, print_header, print_row, processor

# It prints how far the peak memory of its process grows during the call, over the matrix's own bytes.
MEMORY = """
import json, re, sys
import gmesp, numpy as np, pandas as pd
def status(name): return 1024 * int(re.search(name + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
matrix = np.load(sys.argv[1])
given = {"path": sys.argv[1], "float64": matrix, "transposed": matrix.T, "float32": matrix.astype("f4"), "frame": pd.DataFrame(matrix)}[sys.argv[2]]
gmesp.evaluate(matrix[:300, :300], [0, 1])
open("/proc/self/clear_refs", "w").write("5")
before = status("VmRSS")
gmesp.evaluate(given, [0, 1])
print(json.dumps({"growth": (status("VmHWM") - before) / matrix.nbytes}))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program(parser)
    parser.add_argument("--order", type=int, default=2000, help="of the matrix whose memory is measured (2000)")
    parser.add_argument("--calls", type=int, default=200, help="of which the median counts (200)")
    args = parser.parse_args()
    import gmesp
    import numpy as np

    network = np.genfromtxt(HERE.parent / "examples/network.csv", delimiter=",", skip_header=1)[:, 1:]
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "matrix.npy"
        print_header("Time, on one thread", "Whole call, ms", "The program's own seconds, ms", "Added, ms")
        for n, s in [(3, 2), (12, 4)]:
            np.save(file, network[:n, :n])
            command = [str(args.program), "solve", str(file), "-s", str(s), "--threads", "1", "--json"]
            theirs = statistics.median(measure(command).result["seconds"] for _ in range(args.calls))
            call = functools.partial(gmesp.solve, network[:n, :n], s=s, threads=1)
            ours = statistics.median(timeit.repeat(call, number=1, repeat=args.calls))
            print_row(f"n={n}, s={s}", *(f"{1e3 * time:.2f}" for time in [ours, theirs, ours - theirs]))

        places = np.arange(args.order)
        np.save(file, 0.9 ** np.abs(places[:, None] - places) + 0.01)
        print_header(f"Memory, order {args.order}", "Growth of the peak, in matrices")
        for form in ["path", "float64", "transposed", "float32", "frame"]:
            print_row(form, f"{measure([sys.executable, '-c', MEMORY, str(file), form]).result['growth']:.2f}")
    print(f"\nCPU: {processor()}.")


if __name__ == "__main__":
    main()

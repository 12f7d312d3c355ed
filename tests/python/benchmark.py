"""The cost of the Python front. Argument: the qtt command, to compare with."""

import json
import statistics
import subprocess
import sys
import time

import numpy as np
import qtt_gpu as qtt

CASES = [
    ("exp(-4.5*x^2)", dict(bits=25)),
    ("cos(1/(x^2+0.01))", dict(bits=25)),
    ("exp(-sum(x)^2)", dict(dims=10, order="interleaved")),
]


def median_seconds(action, duration=2):
    times = []
    while sum(times) < duration:
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def resident_megabytes():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmRSS")) / 1000


def seconds_in_csharp(formula, options):
    flags = [f"--{name}={value}" for name, value in options.items()]
    report = json.loads(subprocess.check_output([*sys.argv[1:], "bench", formula, *flags, "--repeat=51", "--json"]))
    return report["seconds"] + report["checkSeconds"]


def compare(formula, options):
    """The two take turns, and each keeps its best round, since a machine's pace varies."""
    rounds = [
        (median_seconds(lambda: qtt.build(formula, **options)), seconds_in_csharp(formula, options)) for _ in range(4)
    ]
    ours, theirs = 1e3 * np.min(rounds, axis=0)
    print(f"{formula}: {ours:.2f} ms, and {theirs:.2f} ms in C#")


first = [sys.executable, "-c", "import qtt_gpu; qtt_gpu.build('cos(1/(x^2+0.01))', bits=25)"]
print(f"a whole process with one build: {median_seconds(lambda: subprocess.run(first, check=True), 3):.2f} s")
for case in CASES:
    compare(*case)

for count in range(1, 10_001):
    qtt.build(np.cos if count % 10 == 0 else f"sin({count % 50}*x^2)", bits=16)
    if count % 2000 == 0:
        print(f"after {count} builds: {resident_megabytes():.0f} MB")

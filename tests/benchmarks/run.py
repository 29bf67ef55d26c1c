"""Run Arcbeam and its peers on the same models, check that they agree, and compare their time and memory.

It needs Linux, `pip install ".[benchmark]"`, and CalculiX's `ccx` on the PATH.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import calculix_deck
import workloads
from printing import heading, row

HERE = Path(__file__).resolve().parent
# Every program may use every core, and keeps its compiled modules as an installed one does.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.endswith(("_THREADS", "WRITEBYTECODE"))}


@dataclass(frozen=True)
class Work:
    """`peer` is a script with its arguments. `tolerance` is relative to the largest value of the answer."""

    model: str
    label: str
    peer: tuple[str, ...]
    tolerance: float
    goal: float


WORKS = [
    Work("building", "OpenSeesPy, Mumps, the system's BLAS", ("with_opensees.py", "MumpsSPD"), 1e-8, 12),
    Work("building", "OpenSeesPy, Mumps, its own BLAS", ("with_opensees.py", "MumpsSPD", "--own-blas"), 1e-8, 12),
    Work("dome", "OpenSeesPy, SparseSYM", ("with_opensees.py", "SparseSYM"), 2e-2, 4),
    Work("plate", "scikit-fem, PARDISO", ("with_skfem.py",), 1e-7, 2),
    Work("bend", "OpenSeesPy", ("with_opensees.py",), 2e-3, 1),
    Work("buckling", "CalculiX, SPOOLES", (), 5e-2, 10),
]
MODELS = list(dict.fromkeys(work.model for work in WORKS))
TENFOLD = {"building": (9, 20), "dome": (24, 76), "plate": (222, 706)}


def measure(command, folder, repeats, **variables):
    """The quickest of some runs: its seconds, peak megabytes, and the JSON that it prints, which may override those."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            begun = time.perf_counter()
            process = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT | variables, stdout=output, stderr=output)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - begun
            output.seek(0)
            lines = output.read().splitlines()
        if process.returncode:
            sys.exit("\n".join([*lines[-20:], f"{' '.join(map(str, command))} failed."]))
        printed = next((json.JSONDecoder().raw_decode(line)[0] for line in lines if line.startswith("{")), {})
        spent = {"seconds": seconds, "processor": usage.ru_utime + usage.ru_stime, "MB": usage.ru_maxrss / 976.6}
        runs.append(spent | printed)
    return min(runs, key=lambda run: run["seconds"])


def written(folder, name, *size):
    if name != "bend":
        (folder / name).write_text(json.dumps(getattr(workloads, name)(*size)))
    return name


def ours(folder, model, options):
    return measure([sys.executable, HERE / "with_arcbeam.py", model], folder, options.repeats)


def theirs(folder, name, peer, options):
    if peer:
        return measure([options.peer_python, HERE / peer[0], name, *peer[1:]], folder, options.repeats)
    (folder / "deck.inp").write_text(calculix_deck.deck(json.loads((folder / name).read_text())))
    run = measure(["ccx", "deck"], folder, options.repeats, OMP_NUM_THREADS=str(os.cpu_count()))
    return run | {"answer": calculix_deck.factors((folder / "deck.dat").read_text())}


def difference(first, second):
    return max(
        max(abs(a - b) for a, b in zip(first[key], second[key], strict=True)) / max(map(abs, second[key]))
        for key in ("answer", "stresses")
        if key in second
    )


def cost(run):
    if "setting" in run:
        return f"{1000 * run['seconds']:.3g} ms ({run['setting']})"
    return f"{run['seconds']:.3g} s ({run['processor']:.3g} s of processor), {run['MB']:,.0f} MB"


def compare(folder, names, options):
    heading("Work", "Arcbeam", "Factoring", "Peer", "Its cost", "Times as fast", "Goal", "Memory", "Difference")
    wrong = []
    for name, work in ((name, work) for name in names for work in WORKS if work.model == name):
        own = ours(folder, written(folder, name), options)
        peer = theirs(folder, name, work.peer, options)
        apart, speed = difference(own, peer), peer["seconds"] / own["seconds"]
        wrong += [] if apart <= work.tolerance else [name]
        row(
            *(name, cost(own), f"{own['factoring'] / own['seconds']:.0%}", work.label, cost(peer), f"{speed:.3g}"),
            *(
                f"{work.goal}, {'met' if speed >= work.goal else 'missed'}",
                "" if "setting" in own else f"{own['MB'] / peer['MB']:.2f}",
            ),
            f"{apart:.0e}",
        )
    return wrong


def scale(folder, names, options):
    heading("Work", "Unknowns", "Factoring, s of processor", "All else", "Memory, MB")
    for name in (name for name in names if name in TENFOLD):
        runs = [ours(folder, written(folder, name, size), options) for size in TENFOLD[name]]
        columns = [(run["unknowns"], run["in_factor"], run["processor"] - run["in_factor"], run["MB"]) for run in runs]
        pairs = zip(*columns, (",.0f", ".2f", ".2f", ",.0f"), strict=True)
        row(name, *(f"{small:{form}} → {large:{form}} (× {large / small:.1f})" for small, large, form in pairs))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", metavar="WORK", nargs="*", help=f"any of {', '.join(MODELS)}; by default all")
    parser.add_argument("--repeats", type=int, default=1, help="take the quickest of so many runs of each program")
    parser.add_argument("--peer-python", default=sys.executable, help="the interpreter that has the peers")
    parser.add_argument("--tenfold", action="store_true", help="instead, run Arcbeam on models ten times apart in size")
    options = parser.parse_args()
    if unknown := [name for name in options.works if name not in MODELS]:
        parser.error(f"There is no work '{unknown[0]}'. Choose from {', '.join(MODELS)}.")
    print(f"{os.cpu_count()} cores, with a load of {os.getloadavg()[0]:.1f} at the start.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = ours(folder, written(folder, "building", 2), argparse.Namespace(repeats=5))
        print(f"A building of {small['unknowns']} unknowns takes {cost(small)}.")
        if wrong := (scale if options.tenfold else compare)(folder, options.works or MODELS, options):
            sys.exit(f"The answers disagree: {', '.join(wrong)}.")


if __name__ == "__main__":
    main()

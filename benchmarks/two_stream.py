"""The generated two-stream layer beside the textbook's formulas: the same layers, in turns."""

import ctypes
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from report import show, verdict

from twonstream.cli.derive import closure_source
from twonstream.symbolic.two_stream.layer import OUTPUTS

TURNS, MOST = 9, 2

# PIFM's seven outputs with their shared terms computed once, and without the guards that real codes add.
# These lines are both Python and C.
TEXTBOOK = """
g1 = 2 - omega*(5 + 3*g)/4
g2 = 3*omega*(1 - g)/4
g3 = (2 - 3*g*mu0)/4
g4 = 1 - g3
k = sqrt((g1 - g2)*(g1 + g2))
e = exp(-k*tau)
e2 = e*e
beam = exp(-tau/mu0)
norm = 1/(k*(1 + e2) + g1*(1 - e2))
r_diffuse = norm*g2*(1 - e2)
t_diffuse = norm*2*k*e
a1 = g1*g4 + g2*g3
a2 = g1*g3 + g2*g4
km = k*mu0
kg3 = k*g3
kg4 = k*g4
scale = omega*norm/(1 - km*km)
r_direct = scale*((1 - km)*(a2 + kg3) - (1 + km)*(a2 - kg3)*e2 - 2*(kg3 - a2*km)*e*beam)
t_direct = scale*(2*(kg4 + a1*km)*e - ((1 + km)*(a1 + kg4) - (1 - km)*(a1 - kg4)*e2)*beam)
t_total = t_direct + beam
z = (planck_bottom - planck_top)/(tau*(g1 + g2))
source_up = planck_top + z - r_diffuse*(planck_top - z) - t_diffuse*(planck_bottom + z)
source_down = planck_bottom - z - r_diffuse*(planck_bottom + z) - t_diffuse*(planck_top - z)
""".strip().splitlines()
ARGUMENTS = "tau", "omega", "g", "mu0", "planck_top", "planck_bottom"


def in_python():
    ours, theirs = {}, {"sqrt": np.sqrt, "exp": np.exp}
    exec(closure_source("pifm", "python"), ours)
    body = "".join(f"    {line}\n" for line in [*TEXTBOOK, f"return {', '.join(OUTPUTS)}"])
    exec(f"def layer({', '.join(ARGUMENTS)}):\n{body}", theirs)
    return lambda x: list(ours["two_stream_layer"](*x).values()), lambda x: theirs["layer"](*x)


def in_c(real, folder):
    kind, suffix = ("float", "_f") if real == np.float32 else ("double", "")
    load = "".join(f"{kind} {name} = x[{j}*n + i];" for j, name in enumerate(ARGUMENTS))

    def loop(name, body, owner):
        store = "".join(f"y[{j}*n + i] = {owner}{output};" for j, output in enumerate(OUTPUTS))
        head = f"void {name}(long n, const {kind} *restrict x, {kind} *restrict y)"
        return f"{head} {{ for (long i = 0; i < n; i++) {{ {load} {body} {store} }} }}\n"

    call = f"two_stream_response{suffix} r = two_stream_layer{suffix}({', '.join(ARGUMENTS)});"
    loops = loop("ours", call, "r.") + loop("theirs", "".join(f"{kind} {line};" for line in TEXTBOOK), "")
    (source := Path(folder) / f"{kind}.c").write_text(
        f"{closure_source('pifm', 'c')}#include <tgmath.h>\n{loops}"
    )
    flags = ["-O2", "-shared", "-fPIC", "-fno-semantic-interposition"]
    subprocess.run(["gcc", *flags, source, "-o", source.with_suffix(".so"), "-lm"], check=True)
    library = ctypes.CDLL(str(source.with_suffix(".so")))

    def runner(function):
        def run(x):
            y = np.empty((len(OUTPUTS), x.shape[1]), real)
            function(ctypes.c_long(x.shape[1]), x.ctypes, y.ctypes)
            return y

        return run

    return runner(library.ours), runner(library.theirs)


def layers(count, real):
    """In no order, so that the processor cannot predict the branches."""
    random = np.random.default_rng(1)
    ranges = (0, 0.999), (0, 0.85), (0.05, 1), (1, 2), (1, 2)
    return np.array(
        [10 ** random.uniform(-2, 1.5, count), *(random.uniform(*r, count) for r in ranges)], real
    )


def row(language, real, count, runs):
    x, calls = layers(count, real), max(1, min(200, 200_000 // count))
    ours, theirs = (np.array(run(x)) for run in runs)
    assert np.median(abs(ours - theirs), axis=1).max() < 100 * np.finfo(real).eps  # it is the same problem
    times = [[], []]
    for _ in range(TURNS):
        for run, taken in zip(runs, times, strict=True):
            start = time.perf_counter()
            for _ in range(calls):
                run(x)
            taken.append((time.perf_counter() - start) / calls / count * 1e9)
    ours, theirs = np.median(times, axis=1)
    ratio = ours / theirs
    return [
        language,
        real.__name__,
        f"{count:,}",
        f"{ours:.0f}",
        f"{theirs:.0f}",
        f"{ratio:.2f}",
        verdict(ratio <= MOST),
    ]


def main():
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        rows = [row("C", real, 100_000, in_c(real, folder)) for real in (np.float32, np.float64)]
        for count in (100, 4000, 100_000, 1_000_000):
            rows += [row("numpy", real, count, in_python()) for real in (np.float32, np.float64)]
    show("Nanoseconds a layer", ["Language", "Type", "Layers", "Generated", "Textbook", "Ratio", ""], rows)

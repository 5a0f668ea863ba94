"""The float64 solver beside the peers: the same problems, in turns, on equal threads."""

import time
from dataclasses import dataclass

import numpy as np
import peers
from report import show, verdict
from threadpoolctl import threadpool_limits

from twonstream.numeric import Cloud, Light, Phase, solve

PHASE = Phase.henyey_greenstein(peers.G)
AGREEMENT = 1e-7  # enough to show that the problem is the same: some peers have only nine digits
TURNS, SECONDS_A_TURN = 15, 0.04
COMPILED = ("nanodisort", "disortpp", "disortpp flux")
ALL = ("PythonicDISORT", *COMPILED)


@dataclass(frozen=True)
class Work:
    kind: str  # "layer", "batch", "taus" or "stack"
    streams: int
    count: int
    targets: tuple  # (the rivals, how many times as fast as the fastest of them)

    def draw(self, random):
        """New values of τ and ω̃. A stack stays thin, since the compiled peers skip layers below a cut-off."""
        tau, omega = random.uniform(0.1, 10, self.count), random.uniform(0.1, 0.999, self.count)
        if self.kind == "layer":
            return float(tau[0]), float(omega[0])
        if self.kind == "taus":
            return tau, np.full(self.count, omega[0])
        return (tau / self.count, omega) if self.kind == "stack" else (tau, omega)

    def ours(self, tau, omega):
        if self.kind == "stack":
            clouds = [Cloud(t, omega=w, phase=PHASE) for t, w in zip(tau, omega, strict=True)]
        else:
            clouds = Cloud(tau, omega=omega[0] if self.kind == "taus" else omega, phase=PHASE)
        result = solve(clouds, Light.diffuse(), streams=self.streams, quadrature="double-gauss")
        return result.reflectance, result.transmittance

    def solvers(self, threads):
        factories = {"layer": peers.SINGLE, "stack": peers.STACK}.get(self.kind, peers.BATCH)
        names = ALL if self.streams <= 256 else PYTHONIC  # nanodisort's eigenvalues do not converge at 512
        if self.kind in ("batch", "taus"):
            names = COMPILED  # PythonicDISORT would only repeat its time for one layer
        runs = {name: factories[name](self.streams, self.count, threads) for name in names}
        return {"twonstream": self.ours} | {name: run for name, run in runs.items() if run}

    def __str__(self):
        names = {"layer": "one layer", "batch": "batch of {:,}", "taus": "{:,} τ, one medium"}
        return f"{names.get(self.kind, 'stack of {:,}').format(self.count)}, {self.streams} streams"


PYTHONIC = ("PythonicDISORT",)
WORKS = [
    *(Work("layer", streams, 1, ((PYTHONIC, 3),)) for streams in (4, 8, 16, 32, 64)),
    Work("layer", 128, 1, ((PYTHONIC, 3), (COMPILED, 1.5))),
    Work("layer", 256, 1, ((PYTHONIC, 3), (COMPILED, 2.5))),
    Work("layer", 512, 1, ((PYTHONIC, 3),)),
    Work("batch", 16, 10_000, ((("nanodisort",), 1), (("disortpp flux",), 1))),
    Work("taus", 16, 10_000, ((COMPILED, 3),)),
    Work("stack", 32, 50, ((PYTHONIC, 2),)),
]


def measure(work, threads):
    """Each solver's median time for a call, in seconds."""
    random, solvers = np.random.default_rng(1), work.solvers(threads)
    problem = work.draw(random)
    for name, run in solvers.items():
        np.testing.assert_allclose(
            run(*problem), work.ours(*problem), 0, AGREEMENT, err_msg=f"{name}: {work}"
        )
    calls = max(1, round(SECONDS_A_TURN / seconds(work.ours, [problem])))
    times = {name: [] for name in solvers}
    for _ in range(TURNS):
        problems = [work.draw(random) for _ in range(calls)]
        for name, run in solvers.items():
            times[name].append(seconds(run, problems))
    return {name: float(np.median(turns)) for name, turns in times.items()}


def seconds(run, problems):
    start = time.perf_counter()
    for problem in problems:
        run(*problem)
    return (time.perf_counter() - start) / len(problems)


def main(threads=1):
    timings, ratios = [], []
    for work in WORKS:
        with threadpool_limits(threads):
            times = measure(work, threads)
        timings.append([work, *(f"{1e3 * times[n]:.3g}" if n in times else "" for n in ("twonstream", *ALL))])
        for rivals, target in work.targets:
            rival = min((name for name in rivals if name in times), key=times.get)
            ratio = times[rival] / times["twonstream"]
            ratios.append([work, rival, f"{ratio:.2f}", target, verdict(ratio >= target)])
    show(f"Milliseconds a call, {threads} thread(s)", ["Work", "twonstream", *ALL], timings)
    show("How many times as fast", ["Work", "Against", "Ratio", "Target", ""], ratios)

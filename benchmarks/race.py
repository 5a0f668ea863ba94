"""Solvers in turns, on the same problems."""

import time

import numpy as np

SECONDS_A_TURN = 0.04


def race(work, threads, turns):
    """Each solver's median time for a call, in seconds. Their answers must agree first."""
    random, solvers = np.random.default_rng(1), work.solvers(threads)
    problem = work.draw(random)
    ours = work.ours(*problem)
    for name, run in list(solvers.items())[1:]:
        np.testing.assert_allclose(run(*problem), ours, 0, work.agreement, err_msg=f"{name}: {work}")
    calls = max(1, round(SECONDS_A_TURN / seconds(work.ours, [problem])))
    times = {name: [] for name in solvers}
    for _ in range(turns):
        problems = [work.draw(random) for _ in range(calls)]
        for name, run in solvers.items():
            times[name].append(seconds(run, problems))
    return {name: float(np.median(each)) for name, each in times.items()}


def seconds(run, problems):
    start = time.perf_counter()
    for problem in problems:
        run(*problem)
    return (time.perf_counter() - start) / len(problems)

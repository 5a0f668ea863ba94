"""twonstream audit iadpython_slab.py:solve"""

import iadpython


def solve(case):
    if case.mu0 not in (None, 1.0):
        raise NotImplementedError
    sample = iadpython.Sample(a=case.omega, b=case.tau, g=case.moments[1], quad_pts=case.streams // 2)
    r_beam, t_beam, r_diffuse, t_diffuse = sample.rt()
    return (r_beam, t_beam) if case.mu0 else (r_diffuse, t_diffuse)

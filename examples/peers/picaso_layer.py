"""twonstream audit picaso_layer.py:layer --two-stream"""

import numpy as np
from picaso.fluxes import get_reflected_1d


def layer(tau, omega, g, mu0):
    one, zero = np.ones((1, 1)), np.zeros((1, 1))
    optics = tau * one, np.array([[0.0], [tau]]), omega * one, g * one
    cloud = 2, one[0], 1, 1, 1, *optics, zero, one, zero, *optics, zero[0], mu0 * one, one, 1.0
    flags = 0, 0, *[0.0] * 5, 0, 1, 0  # the fluxes at each level, in the quadrature closure
    down, up, *_ = get_reflected_1d(*cloud, one[0] / mu0, *flags, 0.0)[1]
    return {"r_direct": up[0, 0, 0], "t_total": down[0, 0, 1]}

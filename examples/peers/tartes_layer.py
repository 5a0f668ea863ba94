"""twonstream audit tartes_layer.py:layer --two-stream"""

import numpy as np
from tartes.tartes import two_stream_rt


def layer(tau, omega, g, mu0):
    optics = np.full((1, 1), omega), np.full((1, 1), g), np.ones((1, 1))
    direct = two_stream_rt(tau, *optics, dir_frac=1.0, mudir=mu0)
    return {"r_direct": direct, "r_diffuse": two_stream_rt(tau, *optics, diff_method="2 streams")}

"""twonstream audit exojax_layer.py:layer --two-stream --float32"""

from exojax.rt.toon import params_hemispheric_mean
from exojax.rt.twostream import set_scat_trans_absorption_coeffs


def layer(tau, omega, g, planck_top):
    gamma1, gamma2, _ = params_hemispheric_mean(omega, g)
    t, r, absorbed = set_scat_trans_absorption_coeffs(gamma1, gamma2, tau)
    return {"r_diffuse": r, "t_diffuse": t, "source_up": absorbed * planck_top}

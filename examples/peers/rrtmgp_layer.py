"""twonstream audit rrtmgp_layer.py:shortwave --two-stream --float32, and the same of longwave"""

from rrtmgp.rte.monochromatic_two_stream import lw_cell_source_and_properties, sw_cell_properties


def shortwave(tau, omega, g, mu0):
    cell = sw_cell_properties(0.0, tau, omega, g, cos_zenith=mu0)
    names = {"r_diffuse": "r_diff", "t_diffuse": "t_diff", "r_direct": "r_dir", "t_direct": "t_dir"}
    return {ours: cell[theirs] for ours, theirs in names.items()}


def longwave(tau, omega, g, planck_top, planck_bottom):
    cell = lw_cell_source_and_properties(tau, omega, planck_bottom, planck_top, g)
    names = {"r_diffuse": "r_diff", "t_diffuse": "t_diff", "source_up": "src_up", "source_down": "src_down"}
    return {ours: cell[theirs] for ours, theirs in names.items()}

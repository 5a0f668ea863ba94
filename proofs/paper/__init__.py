"""The claims of "2n-Stream Conservative Scattering" (arXiv:2207.03978), a file to a topic.

This module holds the paper's table of contents. The registry runs every other module of the folder.
"""

# The labels in the paper's source, in order. (141) and (142) have none: they are the first lines of (143).
_EQUATIONS = """
    in2 in12cc in4 in5 vc14 vc22 in6 in12c in6aa in7 me3 in12a in12aa in6a in6b in6c sdbv2 sdbv4 in12f
    sdbv12 sdbv14 in7a vet6 vet6a me12 me12a me12aa me12d rs2 rs4 pfb2 pfb2a me12b me12c in12 in5a in5aa
    in5b in5c in5bb in5bbb in14 in14a in14b in14c in20 ps16 dd0 dd2a dd2 dd4 dd6 dd10 dd12 dd8 dd14
    dd14a dd14b dd14c dd16 dd16a dd16b dd14c dd18 dd18a dd18b dd18c dd20 dd22 dd24 dd26 dd28 dd30 dd30a
    dd32 dd17a dd38 dd39 dd40 dd41 dd42 dd43 dd44 dd46 dd48 dd50 dd51 dd52 dd52a dd52b dd52c dd53 dd54
    dd56 dd58 dd60 c10 c12 sdbv9 sdbv9a sdbv9b sdbv9c c14a c14b sam2 sam4 sam6 sam8 sam10 sam12 sam12c
    iic2 iic4 c22a c20a c20aa c20 c22 c24 c24a c24b c24c alb0g alb0gg alb10 alb10a alb14 alb10b alb10c
    alb10d alb10dd alb10e alb10f alb10g alb10h alb10i alb10j alb10k iir2 iir4 - - iir6 iir8 iir10 iir12
    iir14 iir16 tcr2 tcr4 tcr6 tcr8 tcr10 tcr12 tcr14 tcr16 tcr18 tcr20 tcr22 tcr24 tcr26 tcr28 tcr30
    tcr32 tcr34 tcr38 tcr40 tcr42 tcr44 tcr46 tcr48
"""
_FIGURES = """
    mom2t20v mom3t20v muv2 lamip muv3 ctr2t20v ctr3t20v ctr3t20h mom3t20h mom3t20i Ref2 Ref3 isin20
    isin1 anp
"""
LABELS = {
    f"{prefix}{number}": label
    for prefix, labels in (("", _EQUATIONS), ("fig", _FIGURES))
    for number, label in enumerate(labels.split(), start=1)
    if label != "-"
}
ALIASES = {"141": "143", "142": "143"}

SUMMARY = 172  # The `after` of a claim from the summary, which follows the last equation.
BEYOND = 173  # That of a claim which is not in the paper.

# Each section, by its first equation.
SECTIONS = {
    1: "Vector notation",
    36: "Conservation of energy",
    48: "Propagation",
    97: "The scattering matrix",
    112: "Intracloud intensities",
    114: "Identities for S and Ω",
    123: "Transmission, reflection and absorption",
    139: "Isotropic incident radiation",
    149: "Thin clouds",
    SUMMARY: "Summary",
    BEYOND: "Beyond the paper: the two-stream layer",
}

"""The code that `twonstream derive two-stream` writes, as a Python function in every language."""

import ctypes
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from twonstream.cli.derive import closure_source
from twonstream.symbolic.two_stream.layer import OUTPUTS

_C_LOOP = """
void layers_{bits}(long n, const {real} *x, {real} *y) {{
    for (long i = 0; i < n; i++, x += 6, y += 7) {{
        two_stream_response{suffix} r = two_stream_layer{suffix}(x[0], x[1], x[2], x[3], x[4], x[5]);
        y[0] = r.r_diffuse, y[1] = r.t_diffuse, y[2] = r.r_direct, y[3] = r.t_direct;
        y[4] = r.t_total, y[5] = r.source_up, y[6] = r.source_down;
    }}
}}
"""
_FORTRAN_LOOP = """
subroutine layers_{bits}(n, x, y) bind(c)
    use iso_c_binding
    use two_stream
    integer(c_long), value :: n
    real(c_{real}), intent(in) :: x(6, n)
    real(c_{real}), intent(out) :: y(7, n)
    call two_stream_layer(x(1, :), x(2, :), x(3, :), x(4, :), x(5, :), x(6, :), &
        y(1, :), y(2, :), y(3, :), y(4, :), y(5, :), y(6, :), y(7, :))
end subroutine
"""
_BUILDS = {
    "c": ("gcc", "layer.c", _C_LOOP, ["-std=c99", "-Wdouble-promotion", "-Wfloat-conversion"]),
    "fortran": ("gfortran", "layer.f90", _FORTRAN_LOOP, ["-std=f2008", "-Wconversion"]),
}
_FOLDER = tempfile.TemporaryDirectory()


@cache
def library(closure, language, flags=()):
    """The path of a shared library, built with every warning as an error."""
    compiler, name, loop, strict = _BUILDS[language]
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    folder = Path(tempfile.mkdtemp(dir=_FOLDER.name))
    loops = loop.format(bits=64, real="double", suffix="") + loop.format(bits=32, real="float", suffix="_f")
    (folder / name).write_text(closure_source(closure, language) + loops, encoding="ascii")
    options = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", *strict, *flags]
    subprocess.run(
        [compiler, *options, "-shared", "-fPIC", name, "-o", "layer.so", "-lm"], cwd=folder, check=True
    )
    return folder / "layer.so"


def load(path):
    """A library's loops, with the signature of the Python version."""
    loops = ctypes.CDLL(str(path))

    def two_stream_layer(tau, omega, g, mu0, planck_top, planck_bottom):
        x = np.stack(np.broadcast_arrays(tau, omega, g, mu0, planck_top, planck_bottom), axis=-1)
        y = np.empty((*x.shape[:-1], 7), x.dtype)
        loops[f"layers_{8 * x.itemsize}"](ctypes.c_long(x.size // 6), x.ctypes, y.ctypes)
        return dict(zip(OUTPUTS, np.moveaxis(y, -1, 0), strict=True))

    return two_stream_layer


def run_python(source):
    exec(source, names := {})
    return names["two_stream_layer"]


@cache
def routine(closure, language, flags=()):
    if language == "python":
        return run_python(closure_source(closure, language))
    return load(library(closure, language, flags))

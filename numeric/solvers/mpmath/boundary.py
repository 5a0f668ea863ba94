"""The amplitudes (109) that meet the light on one face, and the streams (112) that they make."""

from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_mat

from .arithmetic import Array
from .basis import Basis, Profile
from .refinement import Inverse


class Amplitudes(NamedTuple):
    """Of the bases that fade from the lit face, and of their mirror images, in fixed point."""

    near: Array
    far: Array  # over the envelope of the whole cloud, which may be e^−1e12


class Boundary:
    """The incoming matrix (108), split by parity.

    If A holds what the bases bring in at their own face and B what they bring in at the other, the halves are
    A ± B. Light x on one face needs A·near + B·far = x and B·near + A·far = 0.
    """

    def __init__(self, basis: Basis) -> None:
        self.basis, self._arithmetic = basis, basis.arithmetic
        self._even, self._odd = fmpz_mat(basis.even.tolist()), fmpz_mat(basis.odd.tolist())
        self._across = basis.envelope(basis.tau)
        own, self._other = basis.profile(Fraction(0)), basis.profile(basis.tau)
        self._symmetric = self._inverse(own.even + self._other.even, own.odd - self._other.odd)
        self._antisymmetric = self._inverse(own.even - self._other.even, own.odd + self._other.odd)

    def amplitudes(self, incoming: Array) -> Amplitudes:
        """For columns of incoming intensities.

        Half the difference of the two halves' solutions is `far`, but in a thick cloud it would cancel to
        nothing. The second equation gives it with its small factor outside: (A + B)·far = −B·(near − far).
        """
        difference = self._antisymmetric @ incoming
        even, odd = self._weigh(self._other.times(1 / self._across), difference)
        far = self._symmetric @ (
            self._arithmetic.product(self._odd, odd) - self._arithmetic.product(self._even, even)
        )
        return Amplitudes(
            difference + (far * self._arithmetic.fixed(self._across) >> self._arithmetic.bits), far
        )

    def streams(self, amplitudes: Amplitudes, s: Fraction) -> tuple[Array, Array]:
        """The intensities away from the lit face and toward it, over the envelope at s, in fixed point."""
        basis, unit = self.basis, 1 / self.basis.envelope(s)
        near = self._weigh(basis.profile(s).times(unit), amplitudes.near)
        far = self._weigh(basis.profile(basis.tau - s).times(unit * self._across), amplitudes.far)
        even = self._arithmetic.product(self._even, near.even + far.even)
        odd = self._arithmetic.product(self._odd, near.odd - far.odd)
        return even + odd, even - odd

    def _weigh(self, profile: Profile, amplitudes: Array) -> Profile:
        fixed, bits = self._arithmetic.fixed, self._arithmetic.bits
        return Profile(*(amplitudes * fixed(factors)[:, None] >> bits for factors in profile))

    def _inverse(self, even: Array, odd: Array) -> Inverse:
        fixed, bits = self._arithmetic.fixed, self._arithmetic.bits
        return Inverse((self.basis.even * fixed(even) + self.basis.odd * fixed(odd)) >> bits, bits)

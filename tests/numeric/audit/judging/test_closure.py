"""A solver that takes a `Case` with two streams is judged by its own closure."""

from layer_codes import sound

from references import slow
from twonstream.numeric.audit import audit


def solver(closure):
    layer = sound(closure)

    def solve(case):
        y = layer(case.tau, case.omega, case.moments[1], case.mu0 or 1, 0, 0)
        return (y["r_direct"], y["t_total"]) if case.mu0 else (y["r_diffuse"], y["t_diffuse"])

    return solve


def test_a_diffusivity_is_fitted():
    report = audit(solver("diffusivity:1.9"), streams=2)
    assert (report.passed, report.as_json()["closure"]) == (True, "diffusivity:1.9"), str(report)


@slow
def test_a_mistyped_coefficient_is_shown_and_passes_once_it_is_stated():
    own = "own:2-omega*(5+3*g)/4:3*omega*(1-g)/4:(2-g*mu0)/4"
    report = audit(solver(own), streams=2)
    assert "g = 0.75, μ₀ = 0.6: γ₃ = 0.3875, not 0.1625" in report.findings[0].cause, str(report)
    assert audit(solver(own), streams=2, closure=own).passed

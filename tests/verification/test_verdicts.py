"""Whole papers. The expected verdicts are model-labelled, from separate mpmath scripts."""

from pathlib import Path

import pytest

from ogive.derivations.papers import loading
from ogive.verification.verdicts.judge import judge

# Every other claim of the bundled papers holds.
FAILS = {
    "kw_ete": "delta1 25 renyi_step1 36 37 46 51 52",
    "peete": "lr_order hr_order cond_X_given_Y cond_Y_given_X",
    "mixed_erlang": "cor1_proof_line2 cor1_proof_identity thm5 thm5_proof_identity wwl_cdf "
    "wwl_as_pdf",
    "ztptlew": "7 9 10 11 central_moment 12 mgf pwm_density pwm residual_life "
    "reversed_residual_life os_expansion os_pdf os_moment loglik A.WFrD A.MBWD A.TEGWD B.EEGcD",
    "ehypo": "cor1_binomial score_alpha likelihood_n2 support",
}
DIVERGES = {"peete": "15", "ztptlew": "B.WWD", "ehypo": "thm1_cdf h_N_real"}


def cases():
    for paper in loading.bundled():
        expected = dict.fromkeys(FAILS[paper.name].split(), "fails")
        expected |= dict.fromkeys(DIVERGES.get(paper.name, "").split(), "diverges")
        for claim in paper.claims:
            yield pytest.param(
                claim, expected.pop(claim.id, "holds"), id=f"{paper.name}-{claim.id}"
            )
        assert not expected
    for paper in loading.find_papers(Path(__file__).parent / "corpus"):
        for claim in paper.claims:
            yield pytest.param(claim, claim.about, id=f"{paper.name}-{claim.id}")


@pytest.mark.parametrize(("claim", "expected"), list(cases()))
def test_verdict(claim, expected):
    result = judge(claim, seconds=300, explain=False)
    assert result.verdict == expected, result.reason
    assert (result.counterexample is not None) == (expected in ("fails", "diverges"))
    if result.digits is not None and not claim.rounded:
        assert result.digits >= 25

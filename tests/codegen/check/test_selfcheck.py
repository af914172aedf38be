"""The self-check, shown modules with faults put in on purpose."""

from types import ModuleType

import mpmath as mp
import pytest

from ogive.codegen.check.selfcheck import self_check
from ogive.codegen.emit import module
from ogive.codegen.package import in_memory, load
from ogive.codegen.passes.pipeline import compile_definition
from ogive.codegen.runtime import AccuracyWarning
from ogive.derivations.catalogue.lookup import find

PROGRAM = compile_definition(find("exponential"))
CDF = "return -xp.expm1(-lambda_ * x)"


def with_cdf(replacement):
    def build(measured):
        text = module.source(PROGRAM, measured, "", "ogive.codegen.runtime")
        assert text.count(CDF) == 1
        made = ModuleType("faulty")
        exec(text.replace(CDF, replacement), made.__dict__)
        return made

    return build


def test_a_sound_module_passes():
    outcome = self_check(PROGRAM, with_cdf(CDF))
    assert 0 < outcome.worst_error < 1e-12
    assert outcome.warnings == outcome.measured.distrusted == ()


def test_a_form_that_cancels_is_sent_the_slow_way_and_is_then_right():
    build = with_cdf("return 1 - xp.exp(-lambda_ * x)")
    outcome = self_check(PROGRAM, build)
    assert outcome.measured.distrusted == ("cdf",)
    assert outcome.warnings == ()
    assert "slower form: cdf" in outcome.measured.notes[-1]
    assert build(outcome.measured).cdf(1e-20, 3.0) == pytest.approx(-mp.expm1(-3e-20), 1e-14, 0)


def test_a_wrong_form_is_named_with_its_place_and_warns_on_import():
    build = with_cdf("return -xp.expm1(-lambda_ * x * 1.000001)")
    outcome = self_check(PROGRAM, build)
    (warning,) = outcome.warnings
    assert warning.startswith("INACCURATE: cdf at ") and "lambda = " in warning
    assert outcome.worst_error == pytest.approx(1e-6, rel=1e-3)
    with pytest.warns(AccuracyWarning, match="cdf failed the self-check"):
        build(outcome.measured)


def test_a_formula_that_is_no_cdf_is_reported():
    with pytest.warns(AccuracyWarning) as caught:
        load(find("2*x"))
    assert any("NOT A DISTRIBUTION: its sf is -4" in str(each.message) for each in caught)


def test_an_atom_between_two_doubles_is_no_fault():
    program = compile_definition(find("if(x < 0.3, (1 - exp(-x))/2, 1 - exp(-x)/2)"))
    outcome = self_check(program, lambda measured: in_memory(program, measured))
    assert outcome.warnings == outcome.measured.distrusted == ()

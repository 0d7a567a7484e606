"""The rules that the bounds apply to bare trips."""

import pytest

from tightgap.core.errors import InternalError
from tightgap.instances.rules import PRESETS, load_rules
from tightgap.instances.rules.duty import DutyRules
from tightgap.instances.rules.duty_cost import DutyCosts
from tightgap.instances.rules.relaxation import relaxed


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("preset", PRESETS)
def test_every_duty_rule_and_cost_declares_a_valid_relaxation(preset, placed):
    rules = load_rules(preset)
    for section in (rules.duty, rules.duty_cost):
        assert type(section).model_validate(relaxed(section, placed).model_dump()) == relaxed(section, placed)


@pytest.mark.parametrize("section", [DutyRules, DutyCosts])
def test_a_key_that_declares_no_relaxation_is_refused(section):
    class Extended(section):
        night_work: float = 0

    with pytest.raises(InternalError, match="night_work"):
        relaxed(Extended())


def test_bare_trips_may_have_any_number_of_splits_or_none():
    assert relaxed(DutyRules(max_splits=1)).max_splits == 1000
    for rules in (DutyRules(max_splits=0), DutyRules(min_split=None)):
        assert (relaxed(rules).min_split, relaxed(rules).max_splits) == (None, 0)

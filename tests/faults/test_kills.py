import os
import random

import pytest

from tests.faults.killing import KINDS, Trial


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_killed_process_loses_nothing_that_it_acknowledged(tmp_path):
    trial, chance = Trial(tmp_path), random.Random(3)
    for kind in (*KINDS, *("import", "schedule", "note", "activation") * 2):
        trial.kill(kind, chance)
    with pytest.raises(AssertionError, match="schedule"):  # a loss would have been noticed
        trial.check("schedule", acknowledged=1)

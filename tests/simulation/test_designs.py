import numpy as np
import pytest

from tailshift.simulation.designs import DESIGNS, true_propensity

# At tail probabilities 5/1000 and 1/5000, computed independently of this package.
TRUE_EFFECTS = {
    "H1": (36.1085, 109.2945),
    "H2": (14.4140, 94.6916),
    "H3": (16.5308, 88.2576),
    "L1": (16.6832, 24.1843),
    "L2": (5.1233, 8.8547),
    "L3": (2.4599, 3.2756),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_true_effects(name):
    effects = [DESIGNS[name].true_effect(tau) for tau in (0.995, 0.9998)]
    assert effects == pytest.approx(TRUE_EFFECTS[name], rel=1e-4)


@pytest.mark.parametrize("name", DESIGNS)
def test_samples_follow_the_law_that_gives_the_truth(name):
    design = DESIGNS[name]
    outcome, treated, x = design.sample(400_000, np.random.default_rng(1))
    score = true_propensity(x)
    for law, weights in ((design.treated, treated / score), (design.control, ~treated / (1 - score))):
        assert np.mean(weights * (outcome > law.quantile(0.98))) == pytest.approx(0.02, rel=0.06)

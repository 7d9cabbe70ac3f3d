"""Random legal traffic, sampled 4 to 20 times a clock.

The tests' seeds are the ones that the algorithm was tuned on, so they only catch regressions. Run
this module to measure the error rates on other seeds, as docs/verify/sampling.md describes.
"""

import random
import sys
from collections import Counter

import pytest

from lc758xx.parts import get_part
from lc758xx.sim.traffic.captures.channels import NoTrafficError
from tests.sim.traffic.sampling.hosts import PINS, Host, Recording, Style, decoded, legal_traffic

PARTS = ["lc75818", "lc75816", "lc75853", "lc75806", "lc75823", "lc75824", "lc75847"]
SAMPLING_CODES = {"edge-order", "glitch", "no-transfers", "ringing", "undersampled"}


def trial(seed, *, hurried=False):
    """Whether the decode is what was sent, and the codes of its warnings."""
    rng = random.Random(seed)
    part, host = get_part(rng.choice(PARTS)), Host(Style.random(rng, hurried=hurried), rng)
    legal_traffic(host, part, rng)
    # A whole number of samples to a clock keeps every edge in one phase, which is the worst case.
    ratio = rng.choice([4, rng.randint(4, 20), rng.uniform(4, 20)])
    masks = rng.sample(list(PINS.values()), len(PINS))
    pins = rng.choice([PINS, {f"D{n}": mask for n, mask in enumerate(masks)}])
    recording = Recording(
        host.edges(), host.style.period / ratio, rng.random(), pins=pins, stated=rng.random() < 0.5
    )
    try:
        transfers, warnings, _ = decoded(recording, part)
    except NoTrafficError:
        return False, {"refused"}
    return transfers == host.sent, {warning.code for warning in warnings}


@pytest.mark.parametrize(
    "seeds",
    [
        range(100),
        pytest.param(range(100, 1500), marks=pytest.mark.slow),
        pytest.param(range(1500, 6000), marks=pytest.mark.sweep),
    ],
    ids=str,
)
def test_on_the_tuning_seeds_99_percent_are_right_and_each_wrong_decode_warns(seeds):
    results = {seed: trial(seed) for seed in seeds}
    print(Counter((right, *sorted(codes)) for right, codes in results.values()))
    assert [seed for seed, (right, codes) in results.items() if not right and not codes] == []
    assert sum(right and not codes for right, codes in results.values()) >= 0.99 * len(seeds)


@pytest.mark.slow
def test_on_400_tuning_seeds_each_wrong_decode_of_a_hurried_host_warns():
    results = [trial(seed, hurried=True) for seed in range(400)]
    assert all(right or codes for right, codes in results)
    assert sum("undersampled" in codes for _, codes in results) > 20


def outcome(right, codes):
    if right:
        return "right, with a warning" if codes else "right, with no warning"
    if "refused" in codes:
        return "refused"
    if codes & SAMPLING_CODES:
        return "wrong, with a warning about the recording"
    return "wrong, with warnings only about the host" if codes else "wrong, with no warning"


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    hurried = sys.argv[3:] == ["hurried"]
    outcomes = Counter(outcome(*trial(first + n, hurried=hurried)) for n in range(count))
    for name, number in outcomes.most_common():
        print(f"{number:6}  {name}")

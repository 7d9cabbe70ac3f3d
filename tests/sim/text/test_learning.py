import pytest

from lc758xx.parts import InputError
from lc758xx.sim.text.learning.readings import Seen
from lc758xx.sim.text.learning.solver import solve
from tests.sim.text.glasses import Glass, readings_needed, trial


@pytest.mark.parametrize(
    "seeds",
    [
        range(4),
        pytest.param(range(4, 24), marks=pytest.mark.slow),
        pytest.param(range(24, 200), marks=pytest.mark.sweep),
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", [7, 14, 16])
def test_no_wrong_bit_is_found_and_no_right_reading_is_blamed(kind, seeds):
    found = 0
    for seed in seeds:
        glass, solution, wrong = trial(seed, kind)
        assert glass.wrong_bits(solution) == [], seed
        assert not solution.suspects or wrong in solution.suspects, seed
        found += len(solution.found)
    assert found > 5 * len(seeds)


@pytest.mark.parametrize("kind", [7, *(pytest.param(k, marks=pytest.mark.slow) for k in (14, 16))])
def test_the_advice_settles_a_whole_glass(kind):
    assert readings_needed(1, kind, advised=True) < readings_needed(1, kind, advised=False) < 200


def test_one_wrong_reading_is_named_and_two_are_refused():
    glass = Glass(2, 7)
    readings = glass.readings(60)
    one, other = glass.show("0" * glass.count), glass.show("3" * glass.count)
    readings.append(one._replace(text="4" + one.text[1:], name="first"))
    solution = glass.solve(readings)
    assert solution.suspects == [60] and glass.is_whole(solution)
    readings.append(other._replace(text=other.text[1:] + "1", name="second"))
    with pytest.raises(InputError, match="even with one left out; check first and second"):
        glass.solve(readings)


def test_a_mistake_that_contradicts_nothing_still_finds_no_wrong_bit():
    """The glass showed 1 and 5. Read as 1 and 2, stroke c would pass for b."""
    readings = [Seen("1", frozenset({2, 3})), Seen("2", frozenset({1, 3, 4, 6, 7}))]
    solution = solve(readings, 7, range(1, 8))
    assert solution.found == {} and solution.suspects == []
    assert {2, 3} <= solution.undecided[0, "b"]


def test_a_digit_that_fits_nothing_is_left_undecided_and_the_others_are_learned():
    glass = Glass(2, 7)
    broken = glass.wiring[1, "g"]
    solution = glass.solve([seen._replace(lit=seen.lit - {broken}) for seen in glass.readings(60)])
    assert solution.misfits == [1]
    assert solution.found == {s: bit for s, bit in glass.wiring.items() if s[0] != 1}


@pytest.mark.slow
def test_advice_moves_on_from_a_character_that_settles_nothing():
    """This host's E has both halves of the middle bar, which the advice hopes to tell apart."""
    assert readings_needed(1012, 14, advised=True) < 60

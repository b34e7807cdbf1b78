"""Admissible pairs, against plain enumeration."""

from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpfeatures.network._pairs import PairSpace

N = 11


@st.composite
def spaces(draw):
    directed = draw(st.booleans())
    if draw(st.integers(0, 3)) == 0:
        return PairSpace(N, directed)
    kind = np.array(draw(st.lists(st.integers(0, 2), min_size=N, max_size=N)))
    allowed = np.array(draw(st.lists(st.booleans(), min_size=9, max_size=9))).reshape(3, 3)
    return PairSpace(N, directed, False, kind, allowed if directed else allowed | allowed.T)


def listed(space):
    every = (permutations if space.directed else combinations)(range(space.n), 2)
    kind, allowed = space.kind, space.allowed
    return [u * space.n + v for u, v in every if kind is None or allowed[kind[u], kind[v]]]


def in_blocks(space, size):
    return sorted(key for u, v in space.blocks(size) for key in (u * space.n + v).tolist())


@settings(max_examples=80, deadline=None, derandomize=True)
@given(spaces(), st.integers(1, 60))
def test_count_blocks_and_draws_cover_the_same_pairs(space, size):
    expected = listed(space)
    assert space.count == len(expected)
    assert in_blocks(space, size) == expected
    u, v = np.divmod(np.arange(N * N), N)
    assert np.flatnonzero(space.lists(u, v)).tolist() == expected
    taken = np.array(expected[::3], dtype=np.int64)
    drawn = space.draw(1000, np.random.default_rng(size), taken)
    assert sorted([*drawn, *taken]) == expected


@settings(max_examples=40, deadline=None, derandomize=True)
@given(spaces(), spaces())
def test_a_union_has_the_pairs_of_both(a, b):
    assert set(listed(a)) | set(listed(b)) <= set(listed(PairSpace.union([a, b])))
    if a.directed == b.directed:
        assert set(listed(a)) | set(listed(b)) == set(listed(PairSpace.union([a, b])))


def test_among_keeps_the_pairs_with_both_ends_chosen():
    space = PairSpace(5, True).among(np.array([True, False, True, True, False]))
    assert in_blocks(space, 9) == sorted(u * 5 + v for u, v in permutations([0, 2, 3], 2))


def test_a_draw_follows_the_weights_of_sources_and_targets():
    space = PairSpace(4, True, False, np.array([1, 0, 1, 0]), np.array([[0, 1], [0, 0]], bool))
    out, into = np.array([9, 1, 9, 3]), np.array([1, 9, 2, 9])
    rng, none = np.random.default_rng(0), np.empty(0, np.int64)
    seen = Counter(int(space.draw(1, rng, none, (out, into))[0]) for _ in range(1200))
    expected = {1 * 4 + 0: 100, 1 * 4 + 2: 200, 3 * 4 + 0: 300, 3 * 4 + 2: 600}
    assert seen == pytest.approx(expected, abs=45)


@pytest.mark.parametrize(
    ("links", "two_mode"),
    [
        ([(0, 1)], True),
        ([(0, 1), (1, 2)], True),
        ([(0, 1), (1, 1)], False),
        ([(0, 1), (1, 2), (0, 2)], False),
        ([], False),
    ],
)
def test_a_space_is_two_mode_if_its_kinds_have_no_odd_cycle(links, two_mode):
    allowed = np.zeros((3, 3), bool)
    for a, b in links:
        allowed[a, b] = allowed[b, a] = True
    assert PairSpace(3, kind=np.arange(3), allowed=allowed).two_mode is two_mode

"""The rules that correct the network, on pictures of rectangles."""

from types import SimpleNamespace

import numpy as np

from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.tidy import bounded, flung, is_crowded, tidied

SIZE = 50


def block(left, right, top=30, bottom=70):
    values = np.zeros((100, 200), np.float32)
    values[top:bottom, left:right] = 1
    return values


BODY, NOTHING = block(20, 50), block(0, 0)


def cues(**given):
    usual = {"shape": BODY, "first_colors": BODY, "in_view": 1, "over_later": NOTHING}
    return SimpleNamespace(**usual | given)


def test_a_passer_by_is_dropped_and_a_limb_is_kept():
    limb, other = block(54, 60), block(75, 120)
    assert np.array_equal(tidied(Cutout(BODY + limb + other, NOTHING), cues(), SIZE).mask, BODY + limb)


def test_a_part_beyond_a_post_is_kept_where_it_is_expected():
    both = BODY + block(75, 90)
    assert np.array_equal(tidied(Cutout(both, NOTHING), cues(shape=block(20, 90)), SIZE).mask, both)


def test_a_shadow_must_start_at_the_object_and_not_be_bright():
    own, other = block(40, 150, 72, 78), block(120, 190, 90, 96)
    assert np.array_equal(tidied(Cutout(BODY, own + other), cues(), SIZE).shadow, own)
    assert tidied(Cutout(BODY, own), cues(over_later=NOTHING + 0.2), SIZE).shadow.max() < 0.5


def test_a_mask_that_doubles_is_cut_down_to_where_it_is_expected():
    kept = bounded(Cutout(block(20, 110), NOTHING), cues(with_object=BODY), 1.5 * BODY.sum()).mask
    assert kept[30:70, 20:50].all()
    assert not kept[:, 70:].any()


def test_a_neighbour_that_moves_close_by_is_noticed():
    def noticed(other):
        return is_crowded(
            Cutout(BODY, NOTHING), cues(unlike_background=other, unlike_later=other), BODY.sum()
        )

    assert noticed(block(50, 80))
    assert not noticed(block(90, 120))


def test_only_a_small_new_thing_beside_the_object_is_added():
    def added(new):
        return flung(BODY, cues(unlike_background=new, unlike_later=new), SIZE)

    assert added(block(52, 66, 30, 34))[30:34, 52:66].all()
    assert not added(block(120, 134, 30, 34)).any()
    assert not added(block(52, 60)).any()

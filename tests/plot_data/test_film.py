import numpy as np
import pytest

from spdecore.job import make_job
from spdecore.plot import motion
from spdecore.plot.files import plotted_csv
from spdecore.plot.sketch import axes_of, layers_of, sentence_of
from spdecore.plot_data.film import CLOUD, FRAMES, make_film
from tests.support import EACH_PRESET

SCENES = motion.clouds, motion.plain_cloud, motion.steered_cloud, motion.moving_field
EXTREMES = [
    {"modes": 1},
    {"epsilon": 1e-30},
    {"epsilon": 1e6},
    {"horizon": 1e-9},
    {"step": 8},
    {"start": "0.3, 0, 0.9"},
    {"scheme": "standard"},
    {"scheme": "conditional"},
]


def film_of(pair=(1, 2), **settings):
    return make_film(make_job({"preset": "paper", "seed": 1, **settings}), pair)


def test_pushed_paths_exit_on_the_sphere_and_rest_there_and_plain_ones_stay():
    film = film_of(modes=2, radius=1.1)
    x, y, ends = film.drawn
    assert x.shape == y.shape == (FRAMES, CLOUD)
    assert film.times[[0, -1]].tolist() == pytest.approx([0, 8])
    assert film.plain.exits == 0 < CLOUD / 6 < film.drawn.exits
    is_out = np.arange(FRAMES)[:, None] >= ends
    assert np.hypot(x, y)[is_out] == pytest.approx(1.1, rel=1e-6)
    assert np.hypot(x, y)[~is_out].max() < 1.1


def test_the_plain_cloud_has_the_stationary_spread():
    x, y, _ = film_of().plain
    assert x[40:].var() == pytest.approx(0.04 / 2, rel=0.3)
    assert y[40:].var() == pytest.approx(0.04 / 8, rel=0.2)


def test_the_optimal_path_is_along_the_cheapest_mode_where_it_is_known():
    film = film_of()
    assert abs(film.optimal.x[:, 0]) == pytest.approx(np.sinh(film.times) / np.sinh(8), abs=2e-3)
    assert not film.optimal.y.any()
    assert abs(film_of(preset="no-gap").optimal.y[-1, 0]) == pytest.approx(1)
    assert film_of((2, 3)).optimal is None
    assert film_of(start="0.3").optimal is None


def test_the_field_is_that_of_the_followed_path():
    film = film_of(modes=10)
    assert film.drawn.ends[0] < FRAMES
    xi, u = film.field.x[0], film.field.y
    first_mode = u @ (np.sqrt(2 / np.pi) * np.sin(xi)) * xi[1]
    assert first_mode == pytest.approx(film.drawn.x[:, 0], abs=1e-4)


def test_a_plane_has_the_norm_of_its_path_at_the_exit():
    film = film_of(preset="rectangle", modes=10)
    plane = film.unit * film.field.y[-1]
    assert (plane**2).mean() * 2 * 3 == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("scheme", ["standard", "conditional"])
def test_nothing_is_called_pushed_that_is_not(scheme):
    film = film_of(scheme=scheme)
    assert "Pushed" not in plotted_csv([scene(film).still for scene in SCENES])


@pytest.mark.parametrize("edits", [*EACH_PRESET, *EXTREMES], ids=str)
def test_every_scene_keeps_its_layers_and_moves_or_says_why(edits):
    film = film_of(**edits)
    for scene in SCENES:
        still, cues = scene(film)
        assert bool(cues) != bool(sentence_of(still))
        before = layers_of(scene(None).still)
        assert [layer.group for layer in layers_of(still)] == [layer.group for layer in before]
        assert cues.keys() <= {layer.group for layer in before}
        for low, high in (axis.range for axis in axes_of(still)):
            assert -np.inf < low < high < np.inf
    tracks = motion.reel(film, [scene(film) for scene in SCENES[1:]])["tracks"]
    assert sum(len(x) + len(y) for x, y, _ in tracks) < 500_000

"""Arrays on their way to and from an author's methods. Expected values are closed forms."""

import numpy as np
import pytest

import visibias
from visibias import Offsets, Pattern
from visibias._generated import plugin_pb2 as pb
from visibias._pattern import decode_pattern, encode_pattern
from visibias.testing import Harness

VALUES = np.ones((4, 36, 2, 2))  # the harness has 4 times and 9 antennas


def harness(**methods):
    """Return a harness round a plugin whose stages are functions of the request."""
    body = {stage: staticmethod(function) for stage, function in methods.items()}
    return Harness(type("Model", (visibias.Plugin,), {"name": "model", "version": "1", **body}))


@pytest.mark.parametrize(
    ("stage", "answer", "message"),
    [
        ("jones", lambda r: None, "`return` missing"),
        ("jones", lambda r: np.eye(2), r"got shape \(2, 2\), want \(antennas, 2, 2\) = \(9, 2, 2\) or"),
        ("jones", lambda r: np.full((9, 2, 2), np.nan), r"at index \(0, 0, 0\)"),
        ("jones", lambda r: "text", "want an array of numbers"),
        ("pointing", lambda r: np.zeros((9, 2, 2)), "want visibias.Offsets"),
        ("pointing", lambda r: Offsets(np.zeros((9, 2, 2)), "ground"), '"sky" or "instrument"'),
        ("pointing", lambda r: Offsets(np.zeros((9, 2, 2), complex), "sky"), "real numbers"),
        ("pattern", lambda r: r.x, "want visibias.Pattern"),
        ("pattern", lambda r: Pattern(r.x), r"want \(terms,"),
        ("pattern", lambda r: Pattern(np.stack([r.x, r.y])), "2 terms and no coefficients"),
        ("pattern", lambda r: Pattern(np.stack([r.x, r.y]), np.ones((2, 9))), r"= \(9, 2\)"),
        ("visibility", lambda r: r.values[0], "times, pairs, 2, 2"),
        ("visibility", lambda r: (r.values, -r.weights), "none below 0"),
        ("visibility", lambda r: np.copyto(r.values, 0), "read-only"),
    ],
)
def test_a_wrong_answer_is_explained(stage, answer, message):
    call = getattr(harness(**{stage: answer}), stage)
    with pytest.raises(ValueError, match=message):
        call(VALUES) if stage == "visibility" else call()


def test_a_stage_that_the_class_lacks_cannot_be_asked_for():
    with pytest.raises(ValueError, match=r"Needs\.stages"):
        harness(jones=lambda r: None, configure=lambda: visibias.Needs(stages=["pointing"]))


def test_random_streams_depend_on_the_draw_and_the_labels_alone():
    def stream(draw, *labels):
        plugin = harness(pointing=lambda r: Offsets(r.rng(*labels).normal(size=(9, 2, 2)), "sky"))
        return plugin.pointing(draw=draw).values.tobytes()

    assert stream(0, "a", 1) == stream(0, "a", np.int64(1))
    assert len({stream(0), stream(1), stream(0, "a", "b"), stream(0, "ab"), stream(0, "b", "a")}) == 5


def test_uv_turns_with_the_platform():
    def report(request):
        return (request.uv @ [1, 1j])[..., None, None] * request.values

    plugin = harness(visibility=report)
    values, weights = plugin.visibility(VALUES, 0.5)
    assert plugin.pairs[0].tolist() == [0, 1]  # H1 is 8 wavelengths along x from H0
    np.testing.assert_allclose(values[:, 0, 0, 0], -8 * np.exp(1j * plugin.setup.rotations))
    assert (weights == 0.5).all()


def test_patterns_start_from_the_nominal_beam_and_chain():
    def tilt(request):
        terms = request.pattern.expand()
        coefficients = np.column_stack([np.ones(9), np.arange(9)])
        return Pattern(np.concatenate([terms, terms * request.x[..., None, None]]), coefficients)

    plugin = harness(pattern=tilt)
    nominal = np.exp(-(plugin.x**2 + plugin.y**2) / (2 * plugin.setup.beam.sigma**2))
    np.testing.assert_allclose(plugin.pattern().expand()[3, ..., 1, 1], nominal * (1 + 3 * plugin.x))
    chained = plugin.pattern(Pattern(1j * plugin.y[None])).expand()
    np.testing.assert_allclose(chained[3, ..., 0, 0], 1j * plugin.y * (1 + 3 * plugin.x))
    assert harness(pattern=lambda r: None).pattern() is None


@pytest.mark.parametrize(
    ("matrix", "form", "elements"),
    [
        ([[2, 0], [0, 2]], pb.FORM_SCALAR, [2]),
        ([[2, 0], [0, 3j]], pb.FORM_DIAGONAL, [2, 0]),
        ([[2, 3], [4, 5]], pb.FORM_FULL, [2, 3, 4, 5]),
    ],
)
def test_a_pattern_travels_in_its_cheapest_form(matrix, form, elements):
    plane = np.arange(9.0).reshape(3, 3)
    terms = plane[None, :, :, None, None] * np.array(matrix, dtype=complex)
    message = encode_pattern(Pattern(terms), size=3, antennas=5)
    assert message.form == form
    assert np.frombuffer(message.real).tolist() == np.outer(elements, plane).ravel().tolist()
    assert bool(message.imag) == (form == pb.FORM_DIAGONAL)
    np.testing.assert_array_equal(decode_pattern(message, 3).terms, terms)


def test_a_tabulated_beam_is_exact_for_an_even_quadratic_and_ends_with_its_table():
    beam = visibias.Beam(kind="table", sigma=1, step=0.1, profile=1 - (0.1 * np.arange(9)) ** 2)
    radii = np.linspace(-0.79, 0.79, 41)
    np.testing.assert_allclose(beam.at(radii), 1 - radii**2)
    assert beam.at(0.81) == 0

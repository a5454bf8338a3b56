"""Declarations, and the schema and the values made from them. The contract gives the expected schema."""

import json
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

import visibias
from visibias import parameter
from visibias._generated import plugin_pb2 as pb
from visibias._service import Service
from visibias.testing import Harness


class Base(visibias.Plugin):
    name = "base"
    version = "2.1"
    rms: float = parameter("size", unit="rad", example=0.1, minimum=0, amplitude=True, search=(0.01, 1))

    def jones(self, request):
        raise NotImplementedError


class Everything(Base):
    """First line.

    More.
    """

    count: int = parameter("how many", default=np.int64(0), maximum=9)
    flag: bool = parameter("on or off", default=False)
    mode: Literal["a", "b"] = parameter("choice", default="a")
    table: "Path | None" = parameter("a file", example=Path("t.csv"))
    widths: list[float] = parameter("several", unit="m", default=[1], minimum=0)


def test_the_description_follows_the_declarations():
    description = Service(Everything).describe(pb.DescribeRequest())
    assert (description.name, description.version, description.summary) == (
        "base",
        "2.1",
        "First line.\n\nMore.",
    )
    assert list(description.stages) == [pb.STAGE_JONES]
    assert list(description.amplitudes) == [pb.Amplitude(parameter="rms", search_low=0.01, search_high=1)]
    schema = json.loads(description.parameter_schema)
    assert schema["required"] == ["rms"]
    assert list(schema["properties"].items()) == [
        ("rms", {"type": "number", "description": "size", "x-unit": "rad", "examples": [0.1], "minimum": 0}),
        ("count", {"type": "integer", "description": "how many", "default": 0, "maximum": 9}),
        ("flag", {"type": "boolean", "description": "on or off", "default": False}),
        ("mode", {"type": "string", "description": "choice", "default": "a", "enum": ["a", "b"]}),
        ("table", {"type": "string", "description": "a file", "examples": ["t.csv"], "x-file": True}),
        (
            "widths",
            {
                "type": "array",
                "items": {"type": "number", "minimum": 0},
                "description": "several",
                "x-unit": "m",
                "default": [1],
            },
        ),
    ]


def test_values_arrive_with_the_annotated_types():
    plugin = Harness(Everything, {"rms": 1, "count": 3.0, "table": "t.csv"}).plugin
    values = (plugin.rms, plugin.count, plugin.flag, plugin.mode, plugin.table, plugin.widths)
    assert repr(values) == repr((1.0, 3, False, "a", Path("t.csv"), [1.0]))
    assert Harness(Everything, {"rms": 1}).plugin.table is None


@pytest.mark.parametrize(
    ("name", "annotation", "options", "message"),
    [
        ("Width", float, {}, "lower_snake_case"),
        ("setup", float, {}, "uses that name"),
        ("pattern", Path, {}, "uses that name"),
        ("width", complex, {}, "annotate it"),
        ("width", list, {}, "annotate it"),
        ("width", int | str, {}, "annotate it"),
        ("width", Literal[1, 2], {}, "annotate it"),
        ("width", int, {"amplitude": True}, "must be a float"),
        ("width", float, {"amplitude": True, "search": (0, 1)}, "0 < low < high"),
    ],
)
def test_a_wrong_declaration_is_explained(name, annotation, options, message):
    wrong = type("Wrong", (Base,), {name: parameter("doc", **options), "__annotations__": {name: annotation}})
    with pytest.raises(TypeError, match=message):
        visibias.serve(wrong)


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (Base(), "not an instance"),
        (type("Nameless", (visibias.Plugin,), {}), 'name = "'),
        (type("Idle", (visibias.Plugin,), {"name": "idle", "version": "1"}), "one of the methods"),
        (type("Bare", (Base,), {"width": parameter("doc")}), "annotate it"),
    ],
)
def test_an_incomplete_class_is_explained(plugin, message):
    with pytest.raises(TypeError, match=message):
        visibias.serve(plugin)


@pytest.mark.parametrize(("given", "message"), [({}, "rms: needs a value"), ({"rsm": 1}, "rsm: no such")])
def test_the_harness_refuses_missing_and_unknown_parameters(given, message):
    with pytest.raises(visibias.ParameterError, match=message):
        Harness(Base, given)

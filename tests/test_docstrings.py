"""Each public function and class shows an example, and the example is true."""

import ast
import doctest
import inspect
from pathlib import Path

import pytest

import diamond_sym as ds
from diamond_sym import testing

PUBLIC = {name: getattr(ds, name) for name in ds.__all__ if name not in ("R_a", "R_b")}
PUBLIC |= {name: getattr(testing, name) for name in ("assert_contained", "channels", "networks")}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = PUBLIC[name]
    example = doctest.DocTestParser().get_doctest(value.__doc__, {name: value}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_type_checkers_see_the_names_that_are_exported():
    imports = ast.walk(ast.parse(Path(inspect.getfile(ds)).read_text("utf-8")))
    declared = {node.name for node in imports if isinstance(node, ast.alias) and node.asname}
    assert declared - {"display"} == set(ds.__all__) - {"plot"}
    assert set(ds.__all__) <= set(dir(ds))
    assert not hasattr(ds, "lower")

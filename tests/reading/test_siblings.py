"""Each spec file gets the modules that are beside it, and no other file's."""

import json
import os
import sys
from pathlib import Path
from types import ModuleType

import pytest

import diamond_sym as ds

CHANNEL = ds.Channel.parse("a1=0,b1=0")
NOW = """{}
from diamond_sym import R_a, R_b, Spec, mu
spec = Spec("now", "inner", "a1,b1", [R_a <= RATE * mu("a"), R_b <= 0])
"""
LATER = """from diamond_sym import R_a, R_b, Spec, mu
def rows(network):
    {}
    return [R_a <= RATE * mu("a"), R_b <= 0]
spec = Spec("later", "inner", ["diamond", "a1,b1"], rows)
"""
LAYOUTS = {
    "from common import RATE": {"common.py": "RATE = {}"},
    "import common as c; RATE = c.RATE": {
        "common.py": "from deeper import RATE",
        "deeper.py": "RATE = {}",
    },
    "from common import rate; RATE = rate()": {
        "common.py": "def rate():\n    import deeper\n    return deeper.RATE",
        "deeper.py": "RATE = {}",
    },
    "import kit.rates; RATE = kit.rates.RATE": {
        "kit/__init__.py": "",
        "kit/rates.py": "from .one import RATE",
        "kit/one.py": "from kit.two import RATE",
        "kit/two.py": "RATE = {}",
    },
    "from bare import rates; RATE = rates.RATE": {"bare/rates.py": "RATE = {}"},
    "import importlib; RATE = importlib.import_module('common').RATE": {"common.py": "RATE = {}"},
    "from json import RATE": {"json.py": "RATE = {}"},
    "from colorsys import RATE": {"colorsys.py": "RATE = {}"},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(folder, text, files, rate=None):
    for name, content in {"hop.py": text, **files}.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content.replace("{}", str(rate)))
    return f"{folder}/hop.py"


def rate_of(spec):
    return pytest.approx(ds.solve(spec, CHANNEL, "ra").ra)


@pytest.mark.parametrize("form", [NOW, LATER], ids=["now", "later"])
@pytest.mark.parametrize("statement", LAYOUTS)
def test_two_files_each_get_their_own(form, statement):
    path = list(sys.path)
    names = [write(f"v{n}", form.format(statement), LAYOUTS[statement], n) for n in (2, 3)]
    specs = [ds.load(name) for name in names]
    assert [rate_of(spec) for spec in specs] == [2, 3]
    assert sys.path == path
    assert not {"common", "deeper", "kit", "bare"} & sys.modules.keys()
    assert sys.modules["json"] is json


def test_an_edit_is_seen_even_with_the_same_length_and_time(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    specs = []
    for rate in (2, 3):
        name = write("v", NOW.format("from common import RATE"), {"common.py": "RATE = {}"}, rate)
        os.utime("v/common.py", (10**9, 10**9))
        specs.append(ds.load(name))
    assert [rate_of(spec) for spec in specs] == [2, 3]


def test_the_callers_module_of_that_name_is_neither_used_nor_replaced(monkeypatch):
    theirs = ModuleType("common")
    theirs.RATE = 7
    monkeypatch.setitem(sys.modules, "common", theirs)
    text = NOW.format("from common import RATE")
    assert rate_of(ds.load(write("own", text, {"common.py": "RATE = 2"}))) == 2
    assert rate_of(ds.load(write("none", text, {}))) == 7
    assert sys.modules["common"] is theirs


def test_a_missing_sibling_is_not_borrowed_from_another_file():
    text = NOW.format("from common import RATE")
    ds.load(write("own", text, {"common.py": "RATE = 2"}))
    with pytest.raises(ds.SpecError, match=r"line 1: .*No module named 'common'"):
        ds.load(write("none", text, {}))


def test_a_folder_of_data_hides_no_package():
    name = write("v", NOW.format("from sympy import S; RATE = S(2)"), {"sympy/notes.txt": ""})
    assert rate_of(ds.load(name)) == 2


def test_a_folder_that_a_file_adds_to_the_path_is_its_own():
    text = NOW.format(
        "import os, sys; sys.path.insert(0, os.path.dirname(__file__) + '/lib')\n"
        "from common import RATE"
    )
    names = [write(f"v{n}", text, {"lib/common.py": "RATE = {}"}, n) for n in (2, 3)]
    assert [rate_of(ds.load(name)) for name in names] == [2, 3]


def test_a_file_that_loads_another_keeps_its_own():
    files = {"common.py": "RATE = {}"}
    write("inner", NOW.format("from common import RATE"), files, 2)
    text = NOW.format(
        "import diamond_sym as ds\n"
        "other = ds.solve(ds.load('inner/hop.py'), ds.Channel.parse('a1=0,b1=0'), 'ra').ra\n"
        "import common; RATE = common.RATE + other"
    )
    assert rate_of(ds.load(write("outer", text, files, 30))) == 32


def test_the_workers_of_a_sweep_get_each_files_own_function(cli):
    common = """from sympy import Function
class Gain(Function):
    def doit(self, **hints):
        return {} * self.args[0]
"""
    text = LATER.format("import common, diamond_sym as ds; RATE = common.Gain(ds.gamma('a1'))")
    names = [write(f"v{n}", text, {"common.py": common}, n) for n in (2, 3)]
    flags = "--snr a1=0 --vary b1=0:30:0.001 --objective ra --jobs 2 --chunk-size 1 --out r.csv"
    assert cli("sweep", *names, *flags.split()).status == 0
    rows = Path("r.csv").read_text().splitlines()[1:]
    assert {tuple(map(float, row.split(",")[-2:])) for row in rows} == {(2, 3)}

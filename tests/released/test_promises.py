"""What a release promised still holds.

Each `COMMIT.json` here has the facts of one release, and is never edited. They are of these forms:

    "name Region.reach": true               the name is public
    "argument solve(spec)": true            it can be given by this name
    "place of solve(spec)": 0               or in this place
    "optional solve(objective)": true       or be left out
    "flag solve --ratio": true              the command has the flag
    "status of LINE": 0                     `diamond-sym LINE --json` exits so, among `stored/`
    "LINE /key /inner": true                its JSON has these keys; a list counts as its first item
    "LINE /key /inner": 1.5                 with this value
    "header of FILE": "a1,b1,mdf"           the first line that a LINE with `--out FILE` writes

For a later release, add its `COMMIT.json`. Put its users' files in `stored/`, under new names, and
their lines from `sha256sum` in `stored.sha256`. No code changes.
"""

import hashlib
import inspect
import json
import re
import shutil
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pytest

import diamond_sym as ds
from diamond_sym import testing

HERE = Path(__file__).parent
STORED = HERE / "stored"
MISSING = "<missing>"

FORMS = {
    "name": r"name (?P<subject>[\w.]+)",
    "function": r"(?P<aspect>argument|place of|optional) (?P<subject>[\w.]+)\((?P<detail>\w+)\)",
    "command": r"flag (?P<subject>\S+) (?P<detail>--\S+)",
    "line": r"(?P<aspect>status of|header of) (?P<subject>.+)",
    "keys": r"(?P<subject>.+?) /(?P<detail>.+)",
}


class Fact(NamedTuple):
    text: str
    promised: object
    aspect: str | None = None
    detail: str | None = None

    def is_kept_by(self, value):
        if isinstance(self.promised, float):
            return value == pytest.approx(self.promised, rel=1e-5, abs=1e-12)
        return value == self.promised


def read_facts():
    """The facts of every release: `facts[form][release, subject]` is a list."""
    facts = {form: defaultdict(list) for form in FORMS}
    for path in sorted(HERE.glob("*.json")):
        promises = json.loads(path.read_text("utf-8"))
        lines = [text.removeprefix("status of ") for text in promises if "status of " in text]
        writers = {file: line for line in lines for file in re.findall(r"--out (\S+)", line)}
        for text, promised in promises.items():
            form, parts = parsed(text)
            subject = parts.pop("subject")
            if parts.get("aspect") == "header of":
                subject, parts["detail"] = writers[subject], subject
            group = facts["line" if form == "keys" else form]
            group[path.stem, subject].append(Fact(text, promised, **parts))
    return facts


def parsed(text):
    for form, pattern in FORMS.items():
        if match := re.fullmatch(pattern, text):
            return form, match.groupdict()
    raise ValueError(f"the fact {text!r} is of no known form")


FACTS = read_facts()


def for_each(form):
    cases = [
        pytest.param(subject, facts, id=f"{release}: {subject}")
        for (release, subject), facts in FACTS[form].items()
    ]
    return pytest.mark.parametrize((form, "facts"), cases)


def assert_kept(facts, observe, remark=""):
    __tracebackhide__ = True
    broken = [
        f"{fact.text}: was {fact.promised}, is {now}"
        for fact in facts
        if not fact.is_kept_by(now := observe(fact))
    ]
    if broken:
        pytest.fail("\n".join([*broken, remark]).strip(), pytrace=False)


def public(name):
    """What a dotted name stands for. A field with no default is only an annotation."""
    first, _, member = name.partition(".")
    module = next((each for each in (ds, testing) if first in each.__all__), None)
    value = getattr(module, first, MISSING)
    if value is MISSING or not member:
        return value
    fields = [field for base in value.__mro__ for field in inspect.get_annotations(base)]
    return getattr(value, member, None if member in fields else MISSING)


@for_each("name")
def test_a_name_is_public(name, facts):
    assert_kept(facts, lambda _: public(name) is not MISSING)


@for_each("function")
def test_a_function_takes_the_calls_that_it_took(function, facts):
    found = public(function)
    arguments = inspect.signature(found).parameters if callable(found) else {}

    def observe(fact):
        if (argument := arguments.get(fact.detail)) is None:
            return MISSING
        if fact.aspect == "argument":
            return argument.kind is not argument.POSITIONAL_ONLY
        if fact.aspect == "optional":
            return argument.default is not argument.empty
        is_keyword = argument.kind is argument.KEYWORD_ONLY
        return "keyword-only" if is_keyword else list(arguments).index(fact.detail)

    assert_kept(facts, observe)
    released = {fact.detail for fact in facts}
    for name, argument in arguments.items():
        is_starred = argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
        is_optional = is_starred or argument.default is not argument.empty
        assert name in released or is_optional, f"{function}({name}) is new, and is required"


@for_each("command")
def test_a_command_has_its_flags(command, facts, cli, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli(command, "--help")
    # Only the heads of the options count: a flag that has gone may still be spoken of.
    heads = re.findall(r"(?m)^  (-.*?)(?:  |$)", capsys.readouterr().out.split("\noptions:")[1])
    flags = re.findall(r"--[\w-]+", " ".join(heads))
    assert_kept(facts, lambda fact: fact.detail in flags)


@for_each("line")
def test_a_command_line_gives_what_it_gave(line, facts, cli):
    for file in stored_files():
        shutil.copyfile(file, file.name)
    result = cli(*line.split(), "--json")
    printed = result.json if result.out else {}

    def observe(fact):
        if fact.aspect == "status of":
            return result.status
        if fact.aspect == "header of":
            file = Path(fact.detail)
            return file.read_text("utf-8-sig").partition("\n")[0] if file.exists() else MISSING
        value = under(printed, fact.detail.split(" /"))
        return value is not MISSING if fact.promised is True else value

    assert_kept(facts, observe, result.err)


def under(value, keys):
    for key in keys:
        if isinstance(value, list) and value:
            value = value[0]
        value = value.get(key, MISSING) if isinstance(value, dict) else MISSING
    return value


def stored_files():
    return [path for path in STORED.iterdir() if path.is_file()]


def test_the_stored_files_are_as_their_users_left_them():
    recorded = map(str.split, (HERE / "stored.sha256").read_text().splitlines())
    now = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in stored_files()}
    assert now == {name: digest for digest, name in recorded}


def test_every_stored_file_is_read_by_a_command_line():
    words = {word for _, line in FACTS["line"] for word in re.split("[ :]", line)}
    assert {path.name for path in stored_files()} <= words

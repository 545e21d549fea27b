import pytest

import diamond_sym as ds


@pytest.fixture
def load(tmp_path):
    """The spec in a whole file, given as text or bytes."""

    def run(content, blocks="", **options):
        path = tmp_path / "draft.tex"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ds.load(f"{path}:{blocks}" if blocks else path, **options)

    return run


@pytest.fixture
def read(load):
    """The spec in the body of one align, which begins on line 2."""

    def run(body, before="", after="", **options):
        return load(f"{before}\\begin{{align}}\n{body}\n\\end{{align}}\n{after}", **options)

    return run

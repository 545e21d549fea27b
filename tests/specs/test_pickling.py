import pickle

import pytest

import diamond_sym as ds
from diamond_sym.reading.loading import built_in_names


@pytest.mark.parametrize("name", built_in_names())
def test_a_built_in_spec_pickles(name):
    spec = ds.load(name)
    again = pickle.loads(pickle.dumps(spec))
    assert (again.networks, again.constraints) == (spec.networks, spec.constraints)
    assert dict(again.tuning) == dict(spec.tuning)

import pytest
from hypothesis import given, settings

import diamond_sym as ds
from diamond_sym.reading.loading import built_in_names
from diamond_sym.testing import channels
from tests.reading.latex.expected import assert_rows, codes

SPECS = {name: ds.load(name) for name in [*built_in_names(), "cf-cmac+mdf"]}
ANY = ["diamond", "interfering", "a1,b1,ab"]
CASES = [(name, str(network)) for name, spec in SPECS.items() for network in spec.networks or ANY]


@pytest.mark.parametrize(("name", "network"), CASES)
def test_a_printed_spec_reads_back_row_for_row(load, name, network):
    spec = SPECS[name].on(network)
    back = load(ds.latex(spec))
    assert (back.kind, back.network) == (spec.kind, spec.network)
    assert (back.tuning, back.split) == (spec.tuning, spec.split)
    assert_rows(back, *spec.constraints)
    assert not codes(back, "warning")


@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if not spec.tuning])
def test_a_printed_spec_has_the_same_region(load, name):
    spec = SPECS[name]
    back = load(ds.latex(spec))

    @settings(max_examples=3)
    @given(channels(spec.network, min_db=-20, max_db=40))
    def agree(channel):
        one, other = ds.region(spec, channel), ds.region(back, channel)
        assert one.contains(other)
        assert other.contains(one)

    agree()


@pytest.mark.parametrize("flags", [[], ["--standalone"]])
@pytest.mark.parametrize("name", ["mdf", "cutset-joint"])
def test_the_output_of_show_has_the_same_tuned_region(cli, tmp_path, name, flags):
    (tmp_path / "shown.tex").write_text(cli("show", name, "--format", "latex", *flags).out)
    regions = cli("region", name, "shown.tex", "--channel", "II", "--json").json["regions"]
    for key in ("max_ra", "max_rb", "max_sum", "symmetric"):
        assert regions["shown.tex"][key] == pytest.approx(regions[name][key], abs=1e-6)

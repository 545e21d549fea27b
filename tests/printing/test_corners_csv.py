import csv

import diamond_sym as ds
from diamond_sym.printing.corners_csv import write_corners


def test_names_and_all_digits_read_back(tmp_path):
    corners = {'a, "b"\nμ': ((0.0, 1 / 3), (1e-10 / 7, 0.0)), "point": ((0.0, 0.0),)}
    channel = ds.Channel.named("I")
    regions = {name: ds.Region("x", "inner", channel, each) for name, each in corners.items()}
    write_corners(regions, tmp_path / "corners.csv")
    with (tmp_path / "corners.csv").open(encoding="utf-8", newline="") as table:
        rows = [(row["spec"], float(row["ra"]), float(row["rb"])) for row in csv.DictReader(table)]
    assert rows == [(name, *corner) for name, each in corners.items() for corner in each]


def test_a_name_does_not_become_a_formula(tmp_path):
    region = ds.Region("x", "inner", ds.Channel.named("I"), ((0.0, 0.5),))
    write_corners({"=1+1": region}, tmp_path / "corners.csv")
    assert (tmp_path / "corners.csv").read_text() == "spec,ra,rb\n'=1+1,0.0,0.5\n"

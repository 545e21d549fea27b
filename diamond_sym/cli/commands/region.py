"""`diamond-sym region`: exact rate regions on one channel."""

from argparse import Namespace
from dataclasses import replace

import diamond_sym as ds
from diamond_sym.cli import console, options
from diamond_sym.compiler.passes import lower
from diamond_sym.model.notation import rounded
from diamond_sym.model.spec import common_model
from diamond_sym.printing.corners_csv import write_corners
from diamond_sym.solving.boundary import region
from diamond_sym.solving.region import Region

_HEADLINES = ("max_ra", "max_rb", "max_sum", "symmetric")


def run(args: Namespace) -> None:
    """Compute the regions, write the files and print the headline rates."""
    channel = options.channel_from(args)
    specs = options.specs_from(args, args.specs, channel.network)
    options.warn_of_dead_ends(channel.network)
    regions = {
        text: region(spec, channel, tolerance=args.tolerance, solver=args.solver)
        for text, spec in console.progress(specs.items(), unit="region")
    }
    for text in (text for text, each in regions.items() if not each.symmetric):
        options.note_one_way(text, lower(specs[text]))
    shown, model = _named_apart(regions), common_model(specs.values())
    if args.plot:
        from diamond_sym.plotting.regions import plot_regions

        plot_regions(shown, args.plot)
    if args.csv:
        write_corners(regions, args.csv)
    if args.json:
        console.print_json(
            {
                "snr_db": console.json_levels(channel.snr_db),
                "model": model.words,
                "regions": {
                    text: {key: getattr(each, key) for key in ("corners", *_HEADLINES, "tolerance")}
                    for text, each in regions.items()
                },
            }
        )
    elif options.wants_latex(args):
        options.print_latex(args, ds.rates_table(shown))
    else:
        levels = str(channel).replace(",", ", ")
        console.say(f"{model.unit.capitalize()}{model.aside}, at {levels} (dB)")
        console.table(
            ["spec", "max R_a", "max R_b", "max sum", "symmetric", "corners"],
            [
                [
                    text,
                    *(rounded(getattr(each, key)) for key in _HEADLINES),
                    str(len(each.corners)),
                ]
                for text, each in regions.items()
            ],
        )


def _named_apart(regions: dict[str, Region]) -> list[Region]:
    """The regions under their specs' names, or as typed where two specs have one name."""
    names = [each.name for each in regions.values()]
    return [
        each if names.count(each.name) == 1 else replace(each, name=text)
        for text, each in regions.items()
    ]

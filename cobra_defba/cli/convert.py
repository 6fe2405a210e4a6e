"""The command ``convert``."""

from __future__ import annotations

import argparse
import inspect
from typing import Any

from .. import _checks
from ..conversion.calibration.calibrate import calibrate, method_for
from ..conversion.convert import convert
from ..conversion.report import conversion_report
from ..conversion.settings import STARVATION_DECAY
from ..errors import InputError
from ..io import write_sbml_model
from ..io.tables.files import TABLE_SUFFIXES, write_table
from ..model import Monod
from ..solution.summary import Summary
from .flags import by_name, monod_law, named, number, source_name
from .output import check_output_file
from .terminal import say


def _default_kcat(text: str) -> float | dict[str, float]:
    try:
        return by_name(map(named(number), text.split(","))) if "=" in text else number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


# By keyword of ``convert``: how the value is parsed, its placeholder and its help.
_VALUES: dict[str, tuple[Any, str, str]] = {
    "preset": (str, "NAME", "ecoli or yeast: kcats by class, and ribosomes as measured"),
    "kcats": (str, "FILE", "a table of turnover numbers, or an edited report"),
    "proteins": (str, "FILE", "masses or sequences: a table, UniProt's TSV or FASTA"),
    "base_medium": (str, "FILE", "uptake rates as gapseq lists them, or closed, or minimal"),
    "kcat_unit": (str, "UNIT", "of the table, such as 1/min, if it states none and is not in 1/s"),
    "kcat_per": (str, "WHAT", "chain or complex: what a kcat of the table is for"),
    "kcat_factor": (number, "FACTOR", "on every kcat of metabolism"),
    "initial_proteins": (str, "FILE", "measured protein levels that the enzymes start at"),
    "protein_caps": (str, "FILE", "measured protein levels that the enzymes never exceed"),
    "biomass": (number, "G", "the mass at time 0"),
    "volume": (number, "LITRES", "of the culture at time 0"),
    "default_kcat": (
        _default_kcat,
        "PER_S",
        "for reactions that the table lacks, or by class as other=10,membrane=80",
    ),
    "default_mass": (number, "DA", "of a protein that the table lacks"),
    "translation_rate": (number, "PER_S", "amino acids per ribosome and second"),
    "ribosome_length": (number, "N", "amino acids in a ribosome"),
    "idle_ribosomes": (number, "SHARE", "of all protein that is in ribosomes which do not work"),
    "enzyme_share": (number, "SHARE", "of all protein that enzymes and ribosomes may take"),
    "protein_share": (number, "SHARE", "of the biomass, for a model without amino acids"),
    "starvation_decay": (number, "PER_H", "the loss of biomass with no food"),
    "endogenous_yield": (number, "MMOL_PER_G", "or else the ATP from burning biomass"),
    "biomass_reaction": (str, "ID", "by default the model's objective"),
    "max_isozymes": (int, "N", "the most enzymes that one gene rule may expand to"),
}


def _limit(text: str) -> float | dict[str, Any]:
    return monod_law(text) if ":" in text else number(text)


def _declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="MODEL", help="SBML, or COBRApy's JSON, YAML or MAT; gzipped or not")
    add("-o", "--output", metavar="FILE", help="the SBML to write; by default MODEL_defba.xml")
    add(
        "--medium",
        type=named(number),
        action="append",
        metavar="ID=MMOL",
        help="a species that runs out; repeatable",
    )
    defaults = {name: p.default for name, p in inspect.signature(convert).parameters.items()}
    defaults["starvation_decay"] = STARVATION_DECAY
    for name, (parse, placeholder, purpose) in _VALUES.items():
        if (default := defaults[name]) is not None:
            purpose += f"; by default {default:g}"
        add(f"--{name.replace('_', '-')}", type=parse, metavar=placeholder, help=purpose)
    add("--kcat-column", action="append", metavar="HEADER", help="repeat for a geometric mean")
    uptake = parser.add_mutually_exclusive_group().add_argument
    uptake(
        "--uptake-limit",
        type=named(_limit),
        action="append",
        metavar="ID=RATE",
        help="in mmol/(g h), or VMAX:KM with km in mM, and ,ID:KI for an inhibitor; repeatable",
    )
    uptake("--no-uptake-limits", action="store_true", help="leave uptake to the transporters")
    add("--no-reuse-products", action="store_true", help="never take up what was secreted")
    add("--spontaneous", action="append", metavar="GENE", help="stands for no protein; repeatable")
    add("--report", metavar="FILE", help="write each kcat and its source, to edit and feed back")
    add("--calibrate", type=number, metavar="PER_H", help="change kcats to give this growth rate")
    add(
        "--calibration",
        choices=("scale", "limiting"),
        help="one factor on all kcats, as with --preset or --rates, or raise the most limiting",
    )
    add("--rates", metavar="FILE", help="measured uptake and secretion, to calibrate by scale")
    add("--changes", metavar="FILE", help="write the table of what calibration changed")


def convert_file(args: argparse.Namespace) -> None:
    """Make a deFBA model of a genome-scale model."""
    output = args.output or f"{source_name(args.source)}_defba.xml"
    inputs = [args.source, args.kcats, args.proteins, args.base_medium, args.rates]
    inputs += [args.initial_proteins, args.protein_caps]
    check_output_file(output, (".xml", ".xml.gz", ".sbml"), inputs)
    tables = [path for path in (args.report, args.changes) if path]
    for position, path in enumerate(tables):
        check_output_file(path, TABLE_SUFFIXES, inputs + tables[:position])
    is_calibrated = args.calibrate is not None or args.rates is not None
    if args.calibrate is not None:
        _checks.positive(args.calibrate, "--calibrate")
    elif args.changes and not is_calibrated:
        raise InputError("--changes lists what --calibrate changes; give that too.")
    elif args.calibration and not is_calibrated:
        raise InputError("--calibration is the method of --calibrate; give that too.")
    if args.rates and args.calibration == "limiting":
        raise InputError("--rates are fitted by --calibration scale alone.")
    limits = by_name(args.uptake_limit)
    limits |= {name: Monod(**law) for name, law in limits.items() if isinstance(law, dict)}
    model = convert(
        args.source,
        medium=by_name(args.medium) or None,
        uptake_limits=limits or not args.no_uptake_limits,
        reuse_products=not args.no_reuse_products,
        kcat_column=args.kcat_column or (),
        spontaneous=args.spontaneous or (),
        **{name: value for name in _VALUES if (value := getattr(args, name)) is not None},
    )
    blocks = []
    if is_calibrated:
        method = method_for(model, args.calibration, args.rates)
        result = calibrate(model, growth_rate=args.calibrate, method=method, rates=args.rates)
        model, changes = result
        if method == "scale":
            facts = {
                k: v for k, v in result.summary().items() if k not in result.physiology.summary()
            }
            blocks.append(f"Calibration:\n{Summary(facts)}")
        elif len(changes):
            table = changes.to_string(index=False, float_format="{:.4g}".format)
            blocks.append(f"Calibration raised these kcats (1/h):\n{table}")
        if args.changes:
            write_table(changes, args.changes)
    write_sbml_model(model, output)
    report = conversion_report(model)
    if args.report:
        report.save(args.report)
    written = f"Wrote {', '.join([output, *tables])}. Next: cobra-defba run {output}"
    say(args, "\n\n".join([str(report), *blocks, written]))


COMMANDS = {"convert": (_declare, convert_file)}

"""Dynamic enzyme-cost flux balance analysis for COBRApy.

The names in ``__all__`` are the public API. The subpackages are private.
"""

from ._version import __version__
from .analysis.kcat_check import check_kcats
from .analysis.medium import depletion_times, yields
from .analysis.phases import growth_phases
from .analysis.proteome import limiting_enzymes, proteome_shares
from .analysis.sensitivity import Sensitivity, sensitivity
from .analysis.snapshot import escher_data, fluxes_at
from .analysis.step_error import step_error
from .analysis.variability import Variability, variability
from .conversion.calibration.calibrate import Calibration, calibrate
from .conversion.convert import convert
from .conversion.physiology import Physiology
from .conversion.report import ConversionReport, conversion_report
from .diagnosis.diagnosis import diagnose
from .diagnosis.findings import Diagnosis, Finding
from .errors import (
    DefbaError,
    DefbaWarning,
    FileFormatError,
    InfeasibleError,
    InputError,
    LimitError,
    NumericalError,
    RunInterrupted,
    SolveError,
    TimeLimitError,
    UnboundedError,
    UnknownIdError,
)
from .fitting.comparison import compare
from .fitting.estimation import fit
from .fitting.experiment import Experiment
from .fitting.measurements import Measurements
from .fitting.reading.reader import read_measurements
from .fitting.result import Fit
from .formulation.events import Bolus, BoundChange, Dilution, Feed, MediumShift, Sample
from .formulation.feeds import read_feeds
from .formulation.objectives import Product
from .io import example_names, load_example, read_sbml_model, write_sbml_model
from .methods.controller import Controller, ControlStep
from .methods.cyclic import cyclic_growth
from .methods.defba import build_problem, defba
from .methods.horizon import prediction_horizon
from .methods.problem import Problem
from .methods.rba import rba
from .methods.receding import rdefba, sdefba
from .model import DefbaModel, External, Macromolecule, Monod, ReactionTraits, RunDefaults, Units
from .plots import (
    plot_bands,
    plot_biomass,
    plot_composition,
    plot_fluxes,
    plot_growth_rate,
    plot_medium,
    plot_overview,
    plot_saturation,
    plot_switches,
    plot_variability,
)
from .report import write_report
from .screens.designs import knockouts, monte_carlo, sweep
from .screens.result import Screen
from .screens.sampling import sample_factors
from .solution import BalancedGrowth, PredictionHorizon, Solution, load_solution

__all__ = [
    "BalancedGrowth",
    "Bolus",
    "BoundChange",
    "Calibration",
    "ControlStep",
    "Controller",
    "ConversionReport",
    "DefbaError",
    "DefbaModel",
    "DefbaWarning",
    "Diagnosis",
    "Dilution",
    "Experiment",
    "External",
    "Feed",
    "FileFormatError",
    "Finding",
    "Fit",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Macromolecule",
    "Measurements",
    "MediumShift",
    "Monod",
    "NumericalError",
    "Physiology",
    "PredictionHorizon",
    "Problem",
    "Product",
    "ReactionTraits",
    "RunDefaults",
    "RunInterrupted",
    "Sample",
    "Screen",
    "Sensitivity",
    "Solution",
    "SolveError",
    "TimeLimitError",
    "UnboundedError",
    "Units",
    "UnknownIdError",
    "Variability",
    "__version__",
    "build_problem",
    "calibrate",
    "check_kcats",
    "compare",
    "conversion_report",
    "convert",
    "cyclic_growth",
    "defba",
    "depletion_times",
    "diagnose",
    "escher_data",
    "example_names",
    "fit",
    "fluxes_at",
    "growth_phases",
    "knockouts",
    "limiting_enzymes",
    "load_example",
    "load_solution",
    "monte_carlo",
    "plot_bands",
    "plot_biomass",
    "plot_composition",
    "plot_fluxes",
    "plot_growth_rate",
    "plot_medium",
    "plot_overview",
    "plot_saturation",
    "plot_switches",
    "plot_variability",
    "prediction_horizon",
    "proteome_shares",
    "rba",
    "rdefba",
    "read_feeds",
    "read_measurements",
    "read_sbml_model",
    "sample_factors",
    "sdefba",
    "sensitivity",
    "step_error",
    "sweep",
    "variability",
    "write_report",
    "write_sbml_model",
    "yields",
]

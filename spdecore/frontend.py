"""What a front end may use beside the public names and `spdecore.plot`.

The dashboard imports nothing else, so this is the list to check before an internal name changes.
It is no public interface.
"""

# ruff: noqa: F401
from .analysis.gap import GapAnalysis
from .analysis.verdict import broken_by, verdict
from .design.rating import (
    PAPER_SCHEMES,
    rate_fully,
    rate_paper_scheme,
    rate_quickly,
    short_step_job,
    sound_error,
)
from .design.starters import starters
from .design.tuning import Best, Tuning
from .engines import choose_engine
from .engines.base import Sampler
from .errors import quoted
from .job import (
    SCHEME_OPTIONS,
    SETTINGS,
    Job,
    changed,
    expand,
    file_settings,
    make_endless_job,
    make_job,
    named_numbers,
)
from .limits import MAX_FILE_BYTES, MAX_MODES, MAX_STEPS, MAX_SUBSOLUTION
from .model.base import Model
from .model.editing import renumbered, with_mode, with_ratios
from .model.linear.model import LinearModel
from .model.posing import edited, linearised, notes_on
from .model.presets import PRESETS
from .numerals import duration, percent, scientific, short
from .plot_data.design import NOISE_FACTORS, Decay, Portrait, decay_at, portray
from .plot_data.estimates import check_job, is_doubtful, needs_check
from .plot_data.facts import Facts, gather_facts, sharpen_facts
from .plot_data.film import Film, make_film
from .plot_data.paths import Paths, sample_paths
from .plot_data.ranking import ScanPoint, TrueValue, best_values, fastest, scan_points
from .plot_data.typeset import equation_latex
from .plot_data.what_if import Curve, Known, know_curve, plan_curve
from .results.assessment import error_in_words
from .results.comparison import log10_gain, seconds_to_one_percent
from .results.diagnostics import HEAVY_TAIL
from .results.exit_time import exit_time_of, mean_in_words
from .results.gap import suggestion
from .results.result import describe, headline, record_of, uncertainty
from .results.solution import QUESTION, value_in_words
from .results.stored import read_result
from .results.warnings import about_settings
from .sampling.batches import Guards, prepare
from .sampling.scheduler import Pool, Runs
from .sampling.search import Search
from .schemes import SCHEMES
from .schemes.scheme2 import Scheme2
from .settings import (
    EQUATION,
    FORMULAS,
    PROBLEM,
    RUN,
    STOPS,
    Settings,
    declared,
    has_equation,
    key,
    ladder,
    number_setting,
    numbers_in,
    read,
    symbol,
    used_numbers,
)
from .spectrum.files import SpectrumFile, read_spectrum, spectrum_csv
from .spectrum.named import UndefinedNameError
from .spectrum.operators import DOMAINS, NOISES, noise_text, operator_text
from .spectrum.stored import as_it_was_read
from .spectrum.text import list_text, parse_spectrum
from .sweeps.agreement import rule_of
from .sweeps.axes import formulas_of, read_axes
from .sweeps.plan import Plan, plan_grid, plan_tables
from .sweeps.published import CAPTIONS
from .sweeps.sheet import Sheet, axis_title, sheets_of, value_text
from .sweeps.store import read_sweep, to_text
from .sweeps.sweep import plan_of

"""Which cells a sweep has, and their seeds."""

import numpy as np
import pytest

from spdecore import InputError
from spdecore.sweeps import published
from spdecore.sweeps.axes import split_flags
from spdecore.sweeps.plan import plan_from_dict, plan_grid, plan_tables


def test_the_last_axis_changes_fastest():
    plan = plan_grid({"epsilon": "0.09,0.06", "horizon": np.array([2, 4, 8])}, {})
    assert plan.axes == {"epsilon": (0.09, 0.06), "horizon": (2.0, 4.0, 8.0)}
    assert len(plan) == 6
    assert plan.coordinates(4) == {"epsilon": 0.06, "horizon": 4.0}
    assert (plan.job(2).model.epsilon, plan.job(2).model.horizon) == (0.09, 8.0)


@pytest.mark.parametrize(
    ("flag", "values"),
    [
        ("alpha=k^2; 1,2,k^2", ("k^2", "1,2,k^2")),
        ("alpha=1,2,k^2;", ("1,2,k^2",)),
        ("alpha=box(2, 3),k^2", ("box(2, 3)", "k^2")),
        ("alpha=[1, 4],1 2.5 9", ("[1, 4]", "1 2.5 9")),
        ("start=-0.5,0.5", ("-0.5", "0.5")),
        ("max-seconds=1, 2 3", (1.0, 2.0, 3.0)),
    ],
)
def test_the_values_of_a_flag(flag, values):
    assert list(plan_grid(split_flags([flag]), {}).axes.values()) == [values]


def test_a_seed_depends_on_the_cell_and_not_on_the_grid_or_the_spelling():
    one = plan_grid({"epsilon": [0.09, 0.04], "horizon": [2, 8]}, {"alpha": "k^2", "modes": 3})
    spelled = {"epsilon": "0.040", "lam": "1.0", "radius": 1, "seed": "1", "workers": 7}
    other = plan_grid({"horizon": "2.0", "alpha": ["1 4 9"]}, spelled)
    assert other.job(0).seed == one.job(2).seed


def test_every_setting_changes_the_seed():
    base = {"scheme": "scheme1", "modes": 3, "samples": 10}
    changes = {
        "alpha": "k^3", "lam": "1/k", "modes": 4, "epsilon": 0.05, "radius": 2, "start": 0.1,
        "exit": "grid", "step": 0.01, "scheme": "scheme2", "kappa": 0.5, "M": 3, "z": 0.5,
        "samples": 11, "tolerance": 0.1, "max_seconds": 5, "seed": 2, "engine": "numpy",
    }  # fmt: skip
    variants = [base, *({**base, name: value} for name, value in changes.items())]
    seeds = {seed for v in variants for seed in plan_grid({"horizon": [1, 2]}, v).seeds}
    assert len(seeds) == 2 * len(variants)
    assert max(seeds) < 2**53


def test_seeds_stay_what_saved_files_expect():
    assert plan_tables([1], {"samples": 200}).job(1).seed == 5340356455299756
    vary = {"scheme": ["scheme2"], "alpha": ["1,2,k^2"]}
    assert plan_grid(vary, {"kappa": 0.5, "samples": 100, "horizon": 1}).seeds == (
        5520494013304581,
    )


def test_an_option_goes_to_the_schemes_that_use_it():
    plan = plan_grid({"scheme": "standard,scheme1,scheme2"}, {"kappa": 0.4, "M": 5})
    used = [plan.job(i).settings() for i in range(3)]
    assert [(s.get("kappa"), s.get("M")) for s in used] == [(None, None), (0.4, 5), (0.4, None)]


def test_presets_can_be_varied_and_overridden():
    plan = plan_grid({"preset": "paper-tied,no-gap"}, {"horizon": 2, "kappa": 0.5})
    tied, no_gap = plan.job(0).settings(), plan.job(1).settings()
    assert (tied["forced"], tied["kappa"], tied["horizon"], tied["modes"]) == (2, 0.5, 2, 100)
    assert (no_gap["scheme"], no_gap["horizon"], no_gap["modes"]) == ("conditional", 2, 2)
    assert plan_from_dict(plan.to_dict()).identity == plan.identity


def test_a_plan_keeps_the_values_of_a_spectrum_file(tmp_path):
    (path := tmp_path / "rates.csv").write_text("alpha,lam\n1,1\n4,0.5\n")
    stored = plan_grid({"epsilon": [0.1]}, {"spectrum": path}).to_dict()
    path.unlink()
    assert plan_from_dict(stored).job(0).model.lam.tolist() == [1, 0.5]


@pytest.mark.parametrize(
    ("vary", "settings", "field", "words"),
    [
        ({}, {}, "vary", "Must map"),
        ({"epsilom": [1]}, {}, "vary", "Did you mean epsilon"),
        ({"workers": [1, 2]}, {}, "vary", "can be varied"),
        ({"epsilon": 0.1}, {}, "vary", "needs a list"),
        ({"epsilon": ""}, {}, "vary", "needs a list"),
        ({"step": [0.1, None]}, {}, "vary", "needs a list"),
        ({"epsilon": "0.1,-1"}, {}, "vary", "epsilon: Must be a positive"),
        ({"epsilon": "0.1,0.10"}, {}, "vary", "twice"),
        ({"seed": range(1000), "modes": range(1, 102)}, {}, "vary", "100,000 cells"),
        ({"alpha": "k^2;1/k"}, {}, "vary", "in the cell alpha = '1/k'"),
        ({"modes": [2, 3]}, {"alpha": "1, 4"}, "alpha", "in the cell modes = '3'"),
        ({"kappa": [0.4, 0.5]}, {}, "kappa", "scheme1 and scheme2"),
        ({"scheme": "standard,scheme2"}, {"kappa": 0.5, "z": 0.5}, "z", "for scheme1"),
        ({"epsilon": [0.1]}, {"horizn": 2}, "horizn", "Did you mean horizon"),
    ],
)
def test_a_bad_grid_names_the_fault(vary, settings, field, words):
    with pytest.raises(InputError, match=words) as caught:
        plan_grid(vary, settings)
    assert caught.value.field == field


def test_all_tables_cover_every_printed_cell_and_share_runs():
    plan = plan_tables("all", {})
    assert (
        sum(len(plan.printed(i)) for i in range(len(plan)))
        == len(published.printed_values())
        == 832
    )
    assert len(set(plan.seeds)) == len(plan) == 832 - 64 - 64
    job = plan.job(0)
    assert (job.model.exit, job.model.step, job.samples) == ("grid", 0.001, 20_000)
    assert set(plan_tables([5], {}).seeds) < set(plan.seeds)


def test_a_table_accepts_only_its_own_settings():
    same = plan_tables([5], {"exit": "grid", "step": "0.001", "radius": 1})
    assert same.identity == plan_tables("5", {}).identity != plan_tables([6], {}).identity
    with pytest.raises(InputError, match="step: A published table sets this"):
        plan_tables([5], {"step": 0.01})


@pytest.mark.parametrize("table", [0, 14, "5-7", "", [], 2.5, True])
def test_an_unknown_table_is_refused(table):
    with pytest.raises(InputError, match="table: Must be a number from 1 to 13"):
        plan_tables(table, {})

"""Draw the manual's gallery and the README's figure: python -m tests.plot.draw_gallery"""

import holoviews as hv

import spdecore
from spdecore import plot
from tests.browser.site import ROOT


def sheet(name, figures, columns=3):
    layout = hv.Layout(figures).cols(columns)
    plot.save(layout, ROOT / "docs" / "pictures" / f"{name}.png")


def main():
    (ROOT / "docs" / "pictures").mkdir(exist_ok=True)
    result = spdecore.estimate(scheme="scheme2")
    plot.save(result.plot(), ROOT / "docs" / "pictures" / "overview.png")
    of_result = plot.amplitudes, plot.field, plot.control, plot.exit_times, plot.weights
    missed = spdecore.estimate(preset="no-gap", scheme="scheme2", samples=20_000)
    sheet("result", [*(draw(result) for draw in of_result), plot.convergence(missed)])

    gap = spdecore.gap(preset="weak-gap")
    of_gap = plot.psi, plot.phase, plot.spectra, plot.costs, plot.optimal_path
    shape = plot.exit_shape(spdecore.gap(preset="rectangle"))
    sheet("gap", [*(draw(gap) for draw in of_gap), shape])

    sheet("design", list(spdecore.assess(alpha=[1], scheme="scheme2").plot()), 2)

    quiet = {"samples": 20_000, "progress": False}
    schemes = "unmollified", "scheme2", "conditional"
    rivals = [spdecore.estimate(scheme=scheme, samples=50_000) for scheme in schemes]
    kappas = {"kappa": "0.3,0.4,0.5,0.6,0.7,0.8,0.9", "seed": range(4)}
    scanned = spdecore.sweep(vary=kappas, scheme="scheme2", **quiet)
    grid = spdecore.sweep(vary={"epsilon": "0.09,0.06,0.04,0.02", "horizon": "1,2,4"}, **quiet)
    race = plot.race(rivals), plot.race_errors(rivals), plot.scan(scanned, "kappa")
    sheet("sweep", [*race, plot.table(grid), plot.error_trend(grid), plot.action_trend(grid)])


if __name__ == "__main__":
    main()

"""Input as people and their programs really write it gives the right values, or names the cause."""

import math

import numpy as np
import pytest

import spdecore
from spdecore import InputError, Problem
from spdecore.model.editing import with_mode
from spdecore.model.problem import model_of
from spdecore.spectrum.files import read_spectrum
from spdecore.spectrum.formula import FormulaError, read_number
from spdecore.spectrum.text import parse_spectrum
from tests.support import python

K = np.arange(1.0, 4)

SLEPC = """
1-D Laplacian Eigenproblem, n=30

 Number of iterations of the method: 4
 Solution method: krylovschur

 Stopping condition: tol=1e-08, maxit=100
 Number of converged eigenpairs: 2

           k          ||Ax-kx||/||kx||
   ----------------- ------------------
     100.000000        4.76314e-09
     400.000000        9.1e-10
   ----------------- ------------------
"""
CALCULIX = """
                        S T E P       1

     E I G E N V A L U E   O U T P U T

 MODE NO    EIGENVALUE                       FREQUENCY
                                     REAL PART            IMAGINARY PART
                           (RAD/TIME)      (CYCLES/TIME     (RAD/TIME)

      1   0.1000000E+03   0.1000000E+02   0.1591549E+01   0.0000000E+00
      2   0.4000000E+03   0.2000000E+02   0.3183099E+01   0.0000000E+00

     P A R T I C I P A T I O N   F A C T O R S

MODE NO.   X-COMPONENT     Y-COMPONENT     Z-COMPONENT     X-ROTATION   Y-ROTATION   Z-ROTATION

      1   0.1E-02   0.2E-02   0.3E-02   0.1E-02   0.2E-02   0.3E-02
      2   0.1E-02   0.2E-02   0.3E-02   0.1E-02   0.2E-02   0.3E-02
"""
ABAQUS = """
                              E I G E N V A L U E    O U T P U T

 MODE NO      EIGENVALUE              FREQUENCY         GENERALIZED MASS   COMPOSITE MODAL DAMPING
                             (RAD/TIME)   (CYCLES/TIME)


       1       100.00         10.000         1.5915         1.0000         0.0000
       2       400.00         20.000         3.1831         1.0000         0.0000

          THE ANALYSIS HAS BEEN COMPLETED
"""
NASTRAN = """\
1    CANTILEVER BEAM                           JUNE   3, 2021  MSC.NASTRAN   PAGE     9
0
                                R E A L   E I G E N V A L U E S
   MODE    EXTRACTION      EIGENVALUE     RADIANS        CYCLES      GENERALIZED    GENERALIZED
    NO.       ORDER                                                     MASS         STIFFNESS
        1         2     1.000000E+02   1.000000E+01   1.591549E+00   1.000000E+00   1.000000E+02
        2         1     4.000000E+02   2.000000E+01   3.183099E+00   1.000000E+00   4.000000E+02
1    CANTILEVER BEAM                           JUNE   3, 2021  MSC.NASTRAN   PAGE    10
"""
NEXT_PAGE = (
    "\n".join(NASTRAN.splitlines()[1:5]) + "\n   3   3   9.0E+02  30.0  4.77  1.0  9.0E+02\n"
)
COMSOL = """\
% Model:              rod.mph
% Version:            COMSOL 6.1.0.252
% Date:               Jun 3 2021, 10:15
% Table:              Table 1 - Global Evaluation 1
% Eigenvalue (1/s)       Heat flux (W/m^2)        Volume (m^3)
100                      3.5                      1
400                      2.5                      1
"""


def read(text):
    return read_spectrum(text.encode())


def edited(problem, k, alpha, lam=1.0):
    return problem.replace(**with_mode(model_of(problem), k, alpha, lam))


def test_editing_the_first_mode_keeps_a_listed_second():
    problem = edited(Problem(alpha="1, 1, k^2"), 1, 0.9)
    assert problem.settings()["alpha"] == "0.9, 1, k^2"
    assert spdecore.gap(problem).regime == "weak-gap"


@pytest.mark.parametrize("alpha", ["k^2", "1, 4, k^2", "1, 4, 9, 16", "k^{2}", "k²"])
def test_edits_add_up_in_any_order(alpha):
    problem = edited(edited(Problem(alpha=alpha, modes=4), 3, 10, 0.5), 2, 3, 0.25)
    assert problem.alpha.tolist() == [1, 3, 10, 16]
    assert problem.lam.tolist() == [1, 0.25, 0.5, 1]


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("MODE NO   EIGENVALUE   FREQUENCY\n1 100 1.59\n2 400 3.18", "FREQUENCY"),
        ("MODE NO EIGENVALUE FREQUENCY\n1 100 1.59\n2 400 3.18", "FREQUENCY"),
        ("% Eigenvalue (1/s)   Temperature (K)\n100 293.15\n400 293.15", "Temperature"),
        ("# eigenvalue  relative error\n100 3e-10\n400 2e-9", "relative error"),
        ("# eigenvalue residual norm\n100 3e-10\n400 2e-9", "residual norm"),
        ("# residual, eigenvalue\n3e-10, 100\n2e-9, 400", "residual"),
        ("# k\teigenvalue\tnodal lines\n1\t100\t2\n2\t400\t3", "nodal lines"),
        ("# eigenvalue frequency in Hz\n100 1.59\n400 3.18", "frequency in Hz"),
        ("# mode eigenvalue in 1/s error in %\n1 100 0.1\n2 400 0.1", "error"),
        ("# alpha error\n100 0.1\n400 0.1", "error"),
        ("Mode,Frequency (Hz),Eigenvalue\n1,1.59,100\n2,3.18,400", "Frequency"),
        ("| eigenvalue | period |\n|---|---|\n| 100 | 0.6 |\n| 400 | 0.3 |", "period"),
        ("eigenvalue,error\n(1/s),(%)\n100,0.1\n400,0.1", "error"),
        ("   eigenvalue  residual\n0       100.0  0.1\n1       400.0  0.1", "residual"),
        ("Run 3\n=====\nMode  Eigenvalue  Error\n----  ---  ---\n1 100 .1\n2 400 .1", "Error"),
        ("% lambda,Eigenvalue (1/s)\n100,100\n400,400", "lambda"),
        ("eigenvalue,T (K)\n1/s,K\n100,293\n400,293", "T (K)"),
        ("# Computed eigenvalue    Exact eigenvalue\n100 99\n400 399", "Exact"),
        ("```\n\x1b[1meigenvalue  error\x1b[0m\n100 1\n400 1\n```", "error"),
        ("eigenvalue,error\n-,-\n100,1\n400,1", "error"),
        (SLEPC, "||Ax-kx||"),
        (SLEPC.replace("   k    ", "eigenvalue"), "||Ax-kx||"),
        (CALCULIX, "FREQUENCY"),
        (ABAQUS, "GENERALIZED MASS"),
        (NASTRAN, "RADIANS"),
        (COMSOL, "Heat flux"),
    ],
)
def test_a_column_with_another_name_is_not_the_noise(text, unused):
    found = read(text)
    assert (found.alpha.tolist(), found.lam) == ([100, 400], None)
    assert any(note.startswith("Not used") and unused in note for note in found.notes)


@pytest.mark.parametrize(
    "text",
    [
        "# noise strength   decay rate\n0.5 9.87\n0.25 39.5",
        "# noise strength decay rate\n0.5 9.87\n0.25 39.5",
        "noise amplitude  error  decay rate (1/s)\n0.5 0.1 9.87\n0.25 0.1 39.5",
        "lambda =\n   0.5000   0.2500\n\nalpha =\n   9.8700  39.5000\n",
        "alpha =\n\n 1.0e+01 *\n\n 0.987\n 3.95\n\n>> lambda\nlambda =\n\n 0.5\n 0.25\n>> ",
        "lambda = [0.5, 0.25];\nalpha = [9.87, 39.5];",
        '{\n "lambda": [0.5, 0.25],\n "alpha": [\n9.87,\n39.5\n]\n}',
    ],
)
def test_columns_are_matched_by_name(text):
    found = read(text)
    assert (found.alpha.tolist(), found.lam.tolist()) == ([9.87, 39.5], [0.5, 0.25])


def test_a_table_goes_on_under_its_repeated_header():
    assert read(NASTRAN + NEXT_PAGE).alpha.tolist() == [100, 400, 900]


@pytest.mark.parametrize(
    "table", ["alpha,lambda\n1.5,1\n4,1", "1.5 1\n4 1", "k;alpha\n1;1,5\n2;4", "1.5\n4\n"]
)
def test_prose_below_a_table_is_left_out_with_a_note(table):
    found = read(f"{table}\nComputed with 200 elements\nSource: the thesis")
    assert found.alpha.tolist() == [1.5, 4]
    assert "'Computed with 200 elements' ends the table" in " ".join(found.notes)


PRINTOUTS = [
    "array([  1.,   4.,   9., 400.])",
    "Out[3]: \narray([  1.,   4.,\n         9., 400.], dtype=float32)",
    "[np.float64(1.0), np.float64(4.0), np.float64(9.0), np.float64(400.0)]",
    "[[  1.]\n [  4.]\n [  9.]\n [400.]]",
    "[1.+0.j 4.+0.j 9. +0.j 400.-0.j]",
    "[(1+0j), (4+0j), (9+0j), (400+0j)]",
    "[1, 4, 9, 400]",
    "ev = [1; 4; 9; 400];",
    "{1., 4., 9., 4.*^2}",
    "Out[7]= {1.`20., 4. + 0. I, 9., \n 4.*^2}",
    "[1]   1   4\n[3]   9 400",
    "eigen() decomposition\n$values\n[1] 1 4 9 400\n\n$vectors\n     [,1] [,2]\n[1,] 0.5 0.5",
    "c(1, 4, 9, 400)",
    "julia> eigvals(A)\n4-element Vector{Float64}:\n   1.0\n   4.0\n   9.0\n 400.0",
    "ComplexF64[1.0 + 0.0im, 4.0 + 0.0im, 9.0 + 0.0im, 400.0 + 0.0im]",
    ">> eig(A)\n\nans =\n\n     1\n     4\n     9\n   400\n\n>> ",
    "ans =\n\n     1     4     9   400\n",
    "ans =\n\n   1.0e+02 *\n\n    0.0100\n    0.0400\n    0.0900\n    4.0000",
    "d =\n 1.0e+02 *\n Columns 1 through 3\n 0.0100 0.0400 0.0900\n\n Column 4\n 4.0000\n",
    "ans =\n 1.0e+02 *\n 0.01 + 0.00i\n 0.04 + 0.00i\n 0.09 - 0.00i\n 4.00 + 0.00i",
    "Eigenvalue 1: 1\nEigenvalue 2: 4\nEigenvalue 3: 9\nEigenvalue 4: 400",
    "eigenvalue 0 = 1.0\neigenvalue 1 = 4.0\neigenvalue 2 = 9.0\neigenvalue 3 = 4e2",
    "ans = 1 4 9 400",
    "1\n2²\n18/2\n4×10^2",
]


@pytest.mark.parametrize("text", PRINTOUTS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_printout_reads_the_same_typed_and_saved(text, ending):
    text = (text + "\n").replace("\n", ending)
    assert parse_spectrum(text, "alpha").head == (1, 4, 9, 400)
    found = read(text)
    assert (found.alpha.tolist(), found.lam) == ([1, 4, 9, 400], None)


@pytest.mark.parametrize(
    ("text", "alpha"),
    [
        ("alpha\n1.0e+03 *\n0.0099\n0.0395", [9.9, 39.5]),
        ("1.0e-03 *\n0.5\n2", [0.0005, 0.002]),
        ("[1.5, 4]", [1.5, 4]),
        (">> eigs(A, 1)\nans = 9.87\n", [9.87]),
        ("Lanczos solver\nEigenvalue 1: 1.5\nEigenvalue 2: 4\n\nAll done", [1.5, 4]),
        ("Dirichlet eigenvalues\n1.5,1\n4,1", [1.5, 4]),
        ("Eigenvalues of the rod: [1.5 4]", [1.5, 4]),
        ("# energy eigenvalues\n1.5\n4", [1.5, 4]),
        ("# Eigenvalue problem on a square\n1.5 1\n4 1", [1.5, 4]),
        ("# eigenvalues computed in ascending order\n1.5 1\n4 1", [1.5, 4]),
        ("# cutoff frequency 5 Hz\n# alpha_k^2 = 2.25 and 16\n1.5\n4", [1.5, 4]),
        ("decay rates in Hz\n1.5\n4", [1.5, 4]),
        ("# mass matrix\n1.5 1\n4 1", [1.5, 4]),
        ("# the rod\n{1., 4.*^2}", [1, 400]),
        ("# mesh 10 x 1000, tolerance 2 × 10^-3\n1.5\n4", [1.5, 4]),
        ("0     9.87\n1    39.50\nName: ev, dtype: float64", [9.87, 39.5]),
    ],
)
def test_short_files(text, alpha):
    assert read(text).alpha.tolist() == alpha


REMARKS = [
    *("2*2", "2nd mode", " two spaces", '"quoted"', "(see [3])", "5] or [6", "x =", "1,5; 2,5 …"),
    *("array([7, 8])", "50% of it", "= 2^2", "# ! // %", "α₂ → ∞", "1.0e+03 *", "... and so on"),
]


@pytest.mark.parametrize("mark", ["%", "#", "//", "!"])
@pytest.mark.parametrize(
    "layout",
    [
        "alpha = [1;\n4; @\n9];",
        "alpha = [ @\n1, @\n4 @\n9]; @",
        "alpha = np.array([1,\n4,@\n9])  @",
        "alpha <- c(1, @\n4, 9)",
        "1 @\n4 @\n9",
        "k,alpha\n1,1\n2,4 @\n3,9",
        "ans =\n1.0e+01 *\n0.1\n0.4 @\n0.9",
    ],
)
def test_a_comment_may_hold_anything(layout, mark):
    for remark in REMARKS:
        found = read(layout.replace("@", f"{mark} {remark}"))
        assert (found.alpha.tolist(), found.lam) == ([1, 4, 9], None), remark


@pytest.mark.parametrize(
    "text",
    [
        *(f"alpha = [1;\n4{comment}\n9];" for comment in ("; % 2", " % 2", ";%", "%2*2", "#\t2")),
        "alpha = [1;\n% ], [ 16\n4;\n9];",
        "1.0e+01 *\n0.1\n# ====\n0.4\n0.9",
        "[1] 1 4 # two of them\n[3] 9",
        "alpha = [% 3 modes\n1 4 9]",
        *(
            f"error,alpha,share\n{units}\n5%,1,5%\n5%,4,5%\n5%,9,5%"
            for units in ("[%],[1/s],[%]", "[1],[1/s],[%]", "[-],[1/s],[% of all]")
        ),
        "alpha,error,note\n1,5 %,a\n4,5 %,#2\n9,5%,c!",
        "alpha  error  unit  order\n1 5 % 2\n4 5 % 2\n9 5 % 2",
    ],
)
def test_a_comment_is_told_from_data(text):
    assert read(text).alpha.tolist() == [1, 4, 9]


@pytest.mark.parametrize(
    "text",
    [
        *("1\n4 %\n9", "alpha\n1\n4%\n9", "[1 %,\n4 %,\n9]", "[1% 4%\n9]", "[1\n4 %\n9]"),
        *("[1,\n3!,\n9]", "[1,\n8//2,\n9]", "[2,\n1.#INF,\n9]", "[1,\n4, #N/A,\n9]"),
    ],
)
def test_a_mark_that_belongs_to_a_value_is_no_comment(text):
    with pytest.raises(InputError, match=r"not understood|not a number|no number"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alpha\n1\n4\n...\n100", "ellipsis"),
        ("k alpha\n1 1\n2 4\n.. ...\n9 81", "ellipsis"),
        ("99-element Vector{Float64}:\n 1.0\n ⋮\n 81.0", "ellipsis"),
        ("array([1., 4., ..., 81.], shape=(2000,))", "ellipsis"),
        ("[1] 1 4\n[5] 25 36", "starts at value 5"),
        ("alpha\n×10^3\n0.0099\n0.0395", "scale factor"),
        ("# 1.0e+03 *\n0.0099\n0.0395", "scale factor"),
        ("# values in units of 1e3\nalpha\n0.0099\n0.0395", "scale factor"),
        ("Eigenvalues, multiplied by 1000\n9.9\n39.5", "scale factor"),
        ("alpha (x1000)\n0.0099\n0.0395", "scale factor"),
        ("rate,size\n1.5,1\n4.5,1", "header"),
        ("MODE   FREQUENCY (HERTZ)\n1  1.59\n2  3.18", "named for the eigenvalues"),
        ("% Eigenfrequency (Hz)\n1.59\n3.18", "named for the eigenvalues"),
        ("# value  residual\n9.87 1e-9\n39.5 1e-9", "named for the eigenvalues"),
        ("# eigenvalues and their residuals\n9.87 1e-9\n39.5 1e-9", "ambiguous"),
        ("# column 1: eigenvalue\n# column 2: error\n9.87 1e-9\n39.5 1e-9", "ambiguous"),
        ("# eigenvalue  amplitude\n9.87 1\n39.5 1", "may hold the noise"),
        ("array([[ 2., -1.],\n       [-1.,  2.]])", "matrix"),
        ("[9.87+1.j 39.5+0.j]", "complex"),
        ("900\n1,600\n2,500", "thousands mark"),
        ("# residual eigenvalue\n1e-9 9.87\n1e-9 39.5", "ambiguous"),
        ("k  eigenvalue\n1  9.87\n2  not converged", "no name|not a number"),
        ("# decay (1/s)   volume (m^3)\n9.87 293\n39.5 293", "not a known header"),
        ("# amplitude eigenvalue\n0.5 9.87\n0.25 39.5", "ambiguous"),
        ("alpha\n1\n# ...\n100", "ellipsis"),
        ("x 10^3\n0.0099\n0.0395", "scale factor"),
        ("alpha\n0.0099\n# all values x 1000", "scale factor"),
        *(
            (f"# {names}\n9.87 12\n39.5 14", "not a known header")
            for names in (
                *("eigenvalue number of iterations", "eigenvalues number of iterations"),
                *("eigenvalue (1/s) heat flux", "heat flux eigenvalue", "alpha time to solve"),
            )
        ),
        *(
            (f"{title}\n1.59\n3.18", "must be the decay rates")
            for title in (
                *("# natural frequencies in Hz", "Relaxation times (s)", "# eigenvalues / pi^2"),
                *("log10(eigenvalue)", "# sqrt of the eigenvalues\n# N = 2", "# 1/alpha"),
            )
        ),
        ("eigenvalue,noise (%)\n1,5\n4,2", "may hold the noise"),
        ("alpha\n9.87 ± 0.01\n39.5 ± 0.02", "uncertainty"),
        ("9.87 +/- 0.01\n39.5 +/- 0.02", "uncertainty"),
        ("%%MatrixMarket matrix array real general\n2 1\n1\n4", "Matrix Market"),
        ("D =\n 9.87 0\n 0 39.5", "matrix"),
        ("alpha\n1\n4\x00\n9", "control character"),
        ("Eigenvalue 1: 1\nEigenvalue 3: 9", "starts at value 3"),
        ("alpha\n1\n4\n\nAll values are in thousands", "scale factor"),
        ("alpha\n1\n4\n\n... and many more", "ellipsis"),
        (NASTRAN + NEXT_PAGE.replace("   3   ", "   4   "), "one table"),
        (SLEPC + SLEPC, "one table"),
        (ABAQUS + ABAQUS, "one table"),
        (
            "ROOT  EIGENVALUE  FREQUENCY\nNO.  (REAL)  (IMAG)  (CYCLES)\n1 -2.5 10.0 1.59",
            "complex",
        ),
    ],
)
def test_a_file_is_refused_for_its_real_cause(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert "with #" not in caught.value.message


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((t, 0.04) for t in ("1/25", "4×10^-2", "4×10⁻²", "4 x 10^-2", "4·10^{−2}", "4d-2")),
        *((t, 0.04) for t in (r"$\frac{1}{25}$", r"4 \times 10^{-2}", "4*^-2", " +.04 ")),
        *((t, 2 * math.pi) for t in ("2pi", "2π", r"2\pi", "2*math.pi", "2 Pi")),
        ("10^-2", 0.01),
        ("1_000", 1000),
        ("½", 0.5),
    ],
)
def test_one_number(text, value):
    assert read_number(text) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,04", "decimal comma. Write 0.04"),
        ("1,5e-3", "decimal comma"),
        ("100,000", "thousands mark"),
        ("1 000 000", "thousands mark. Write 1000000"),
        ("1/k", "depends on k"),
        ("5 %", "percent"),
        ("10-2", "Write 10\\^-2"),
        ("4×10-2", "Write 10\\^-2"),
        ("1½", "not understood"),
        ("", "Enter a number"),
    ],
)
def test_what_is_not_one_number(text, cause):
    with pytest.raises(FormulaError, match=cause):
        read_number(text)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        *((t, K**-0.5) for t in ("k^{-1/2}", r"\frac{1}{\sqrt{k}}", "1/√k", "k⁻¹ᐟ²", "1/Sqrt[k]")),
        *((t, (math.pi * K) ** 2) for t in (r"\pi^2 k^2", "np.pi**2*k**2", "(math.pi*k)**2")),
        *((t, (math.pi * K) ** 2) for t in (r"$\alpha_k = \left(k\pi\right)^2$", "pi^2*k.^2")),
        *((t, (math.pi * K) ** 2) for t in (r"{\pi}^2 \cdot k^{2}", r"\pi^2\,k^2", "π²k²")),
        *((t, np.exp(-K)) for t in ("e^{-k}", r"\exp(-k)", "e⁻ᵏ", r"\mathrm{e}^{-k}")),
        ("k²³", K**23),
        ("k⁻¹", 1 / K),
        ("k¹⁰", K**10),
        (r"\frac12 k", K / 2),
        (r"\frac{k}{2}^2", K**2 / 4),
        (r"\sqrt[3]{k}", K ** (1 / 3)),
        ("1,4,9", [1, 4, 9]),
        ("1d0,4d0,9d0", [1, 4, 9]),
        ("1,5 4 1e3", [1.5, 4, 1000]),
        ("(1, 4, 9)", [1, 4, 9]),
        ("1,5; 4,25; 9", [1.5, 4.25, 9]),
        ("[1. 4.\n 9. 16.]", [1, 4, 9]),
    ],
)
def test_typed_spellings(text, values):
    parsed = parse_spectrum(text, "lam")
    np.testing.assert_allclose(parsed.values(3), values, 1e-14)
    assert parsed.notes == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((t, "ellipsis") for t in ("1, 4, 9, ...", "1 4 9 …", r"1, 4, \dots, 100", "1,4,9..")),
        *((t, "decimal comma") for t in ("0,04", "0,5", "1,05", "0,5/k", "k^-0,5", "exp(-0,5k)")),
        *((t, "matrix") for t in ("[1 0.5; 0.5 1]", "[1,0;0,1]", "[[1, 0.5], [0.5, 1]]")),
        *((t, "matrix") for t in ("1, 0.5; 0.5, 1", "{{1, 2}, {3, 4}}", "1 0.5\n4 0.25")),
        *((t, "thousands") for t in ("900\n1,600\n2,500", "900, 1,600", "900\n1 600", "1,000")),
        *((t, "thousands") for t in ("2,500 1,600 900", "900\n1,600.5", "1\u202f600")),
        *((t, "thousands") for t in ("1 200, 1 600", "900, 1 600", "1 000, 4 000")),
        ("1+2j, 4", "complex"),
    ],
)
def test_typed_text_is_refused_for_its_real_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_spectrum(text, "lam")


@pytest.mark.parametrize(
    ("text", "values", "note"),
    [
        ("1,5k^2", [1, 20, 45], "1.5"),
        ("1,5", [1, 5], "1.5"),
        ("9,870 39,478", [9.87, 39.478], "decimal comma"),
        ("k^1/2", [0.5, 1, 1.5], "^(1/2)"),
        ("1, 10-2", [1, 8], "10^-2"),
        ("1 4\n9 16", [1, 4, 9], "one list"),
    ],
)
def test_a_doubtful_reading_is_noted(text, values, note):
    parsed = parse_spectrum(text, "alpha")
    assert parsed.values(3).tolist() == values
    assert note in " ".join(parsed.notes)


def test_python_and_the_command_line_tell_each_note_once(tmp_path):
    (path := tmp_path / "unsorted.csv").write_text("4\n1\n")
    script = (
        "import spdecore, sys; spdecore.Problem(alpha='1,5k^2').replace(modes=3);"
        "spdecore.sweep(spectrum=sys.argv[1], vary={'epsilon': [0.5, 1]}, samples=1,"
        "engine='numpy', progress=False)"
    )
    typed, read_from_file = python("-c", script, str(path)).stderr.splitlines()
    assert typed == "Note on alpha: '1,5' was read as two items. Write 1.5 for one."
    assert read_from_file == "Note on spectrum: The modes were sorted by increasing α."
    assert python("-m", "spdecore", "gap", "--alpha", "1,5k^2").stderr.splitlines() == [typed]


def test_a_start_may_begin_with_zero():
    assert parse_spectrum("0,1,0", "start").head == (0, 1, 0)

"""How many digits of this ODE solution are right, and what limits them?

A Python float means its exact binary value, and a string its exact decimal: 0.1 is not one tenth, but "0.1" is.
"""

from . import _core, testing
from ._catalog import examples, methods, paper
from ._dense import DenseOutput
from ._ensemble import Ensemble, Occurrences, ensemble
from ._errors import Error, InputError, IntegrationError, OutputError, RequirementError, UlpineWarning
from ._integrator import Integrator
from ._measures import compare, floor, validate
from ._problem import Problem
from ._result import Result
from ._results import Comparison, Convergence, Exponents, Floors, Periods, Series, Validation
from ._solution import Solution
from ._studies import lyapunov, periods, reference, run, series
from ._sweep import Sweep, sweep

__version__ = _core.version()

__all__ = [
    "Comparison",
    "Convergence",
    "DenseOutput",
    "Ensemble",
    "Error",
    "Exponents",
    "Floors",
    "InputError",
    "IntegrationError",
    "Integrator",
    "Occurrences",
    "OutputError",
    "Periods",
    "Problem",
    "RequirementError",
    "Result",
    "Series",
    "Solution",
    "Sweep",
    "UlpineWarning",
    "Validation",
    "compare",
    "ensemble",
    "examples",
    "floor",
    "lyapunov",
    "methods",
    "paper",
    "periods",
    "reference",
    "run",
    "series",
    "sweep",
    "testing",
    "validate",
]

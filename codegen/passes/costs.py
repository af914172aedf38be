"""About how long a kernel takes over one value, so that the runtime knows when a table will pay."""

from collections.abc import Mapping

from ogive.codegen.algebra.expressions import Expr
from ogive.codegen.algebra.records import record
from ogive.codegen.passes.kernels import Kernel
from ogive.codegen.passes.schedule import array_steps

# In multiplications. No table is quicker than the first.
_LEAST, _SUM = 64, 5000
_STEPS = {
    "log1p": 22,
    "log_near_one": 28,
    "add": 6,
    "add_logs": 4,
    "net_logs": 4,
    "switch": 10,
    "/": 2,
}
_TABLED = ("cdf", "sf", "logcdf", "logsf", "ppf", "isf")
# For a law whose tails are found by solving its quantile function.
OF_A_SEARCH = dict.fromkeys(_TABLED[:4], _SUM)


def of_kernels(forms: Mapping[str, Kernel]) -> dict[str, int]:
    """For those functions that a table might make quicker."""
    found = {name: _cost(forms[name]) for name in _TABLED if name in forms}
    return {name: cost for name, cost in found.items() if cost >= _LEAST}


def _cost(kernel: Kernel) -> int:
    steps = array_steps(kernel.steps, kernel.setting)
    has_sum = any(each.op == "index" or each.args[0].op == "function" for each in steps)
    return _SUM if has_sum else sum(map(_of_a_step, steps))


def _of_a_step(step: Expr) -> int:
    function = record(step.op)
    if function.is_costly:
        return _SUM
    return function.cost if function.is_operation else _STEPS.get(step.op, 1)

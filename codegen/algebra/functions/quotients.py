"""log(1 + y)/y and expm1(y)/y, which are those of order 0, and their derivatives."""

from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.expressions import ZERO
from ogive.codegen.algebra.records import POSITIVE, Function
from ogive.codegen.runtime.special import quotients

RECORDS = (
    # The last argument is 1 + y, so the derivative by y answers for both.
    Function(
        "log_quotient(n, y, v)",
        cost=20,
        primitive=quotients.log_quotient,
        main="y",
        partials=lambda n, y, v: (None, -(n + 1) * call("log_quotient", n + 1, y, v), ZERO),
        bounds=POSITIVE,
    ),
    Function(
        "exp_quotient(n, y)",
        cost=40,
        primitive=quotients.exp_quotient,
        main="y",
        partials=lambda n, y: (None, call("exp_quotient", n + 1, y)),
        bounds=POSITIVE,
    ),
)

"""A helper that solves the user's models. Its `value` and `bound` are the model's own, and None where there is none.

`slack` is how far the solver's tolerances may have moved the bound past the optimum.
"""

import base64
import math
import zlib
from random import Random
from typing import Any

from tuner.targets.peers.models import Answer, Request, run_cp_optimizer, run_cp_sat, serve
from tuner.targets.peers.process import CP_SAT

_KEPT_LETTERS = 2**28  # of the models that stay loaded
_PERMUTED = "permute_variable_randomly: true permute_presolve_constraint_order: true"
_ROUNDED = 1e-4  # CP-SAT makes a real objective whole, to about this share

_loaded: dict[str, tuple[Any, int]] = {}


def answer(request: Request) -> Answer:
    if request["key"] not in _loaded:
        if "packed" not in request:
            return {"is_lacking": True}
        text = zlib.decompress(base64.b64decode(request["packed"])).decode()
        while _loaded and sum(size for _, size in _loaded.values()) + len(text) > _KEPT_LETTERS:
            del _loaded[next(iter(_loaded))]
        _loaded[request["key"]] = _load(request["peer"], text), len(text)
    return (_cp_sat if request["peer"] == CP_SAT else _cp_optimizer)(_loaded[request["key"]][0], request)


def _load(peer: str, text: str) -> Any:
    if peer == CP_SAT:
        from ortools.sat.python.cp_model import CpModel

        if not (model := CpModel()).proto.parse_text_format(text):
            raise ValueError("this worker's release of OR-Tools cannot read the model")
    else:
        from docplex.cp.model import CpoModel

        (model := CpoModel()).import_model_string(text)
    return model


def _cp_sat(model: Any, request: Request) -> Answer:
    solver, found = run_cp_sat(model, request, _PERMUTED if request["permuted"] else "")
    value, bound = solver.objective_value, solver.best_objective_bound
    is_real = model.proto.has_floating_point_objective()
    has_solution = found["status"] in ("feasible", "optimal")
    has_bound = has_solution or (found["status"] == "unknown" and bool(value or bound))  # both are 0 until it has one
    has_objective = is_real or model.proto.has_objective()
    return found | {
        "value": _finite(value) if has_solution and has_objective else None,
        "bound": _finite(bound) if has_bound and has_objective else None,
        "slack": _ROUNDED * max(abs(bound), 1) if is_real else 0,
    }


def _cp_optimizer(model: Any, request: Request) -> Answer:
    """Of several objectives in order, the first counts."""
    stated = model.expr_list
    if request["permuted"]:
        model.expr_list = Random(request["seed"]).sample(stated, len(stated))
    try:
        result, found = run_cp_optimizer(model, request)
    finally:
        model.expr_list = stated
    values, bounds = result.get_objective_values() if result.is_solution() else (), result.get_objective_bounds()
    if result.is_solution() and model.is_satisfaction():
        found["status"] = "optimal"
    return found | {
        "value": _finite(values[0]) if values else None,
        "bound": _finite(bounds[0]) if bounds and found["status"] != "infeasible" else None,
        "slack": _finite(result.get_solver_infos().get("EffectiveOptimalityTolerance")) or 0,
    }


def _finite(number: Any) -> float | None:
    return float(number) if isinstance(number, int | float) and math.isfinite(number) else None


if __name__ == "__main__":
    serve(answer)

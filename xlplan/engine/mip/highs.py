"""Runs a model on HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from xlplan.engine.mip.linear import Answer, LinearModel, Task


def run(task: Task) -> Answer:
    """Solves the task's model, within its limits."""
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 1e-7,
        "time_limit": float(task.seconds),
    }
    if task.nodes is not None:
        options["mip_max_nodes"] = task.nodes
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_model(task.model, task.cost_unit))
    if task.start:
        highs.setSolution(len(task.start), np.fromiter(task.start, np.int32), np.fromiter(task.start.values(), float))

    def watch(event: Any) -> None:
        if task.stop():
            event.interrupt()

    highs.cbMipInterrupt += watch
    highs.cbMipImprovingSolution += lambda event: task.on_plan(np.array(event.data_out.mip_solution))
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    # No cost is negative, so "unbounded or infeasible" can only be the latter.
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Answer(None, math.inf, True)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    proven = status == highspy.HighsModelStatus.kOptimal
    bound = info.objective_function_value if proven else info.mip_dual_bound if info.valid else -math.inf
    return Answer(np.array(highs.getSolution().col_value) if found else None, bound * task.cost_unit, proven)


def _model(model: LinearModel, cost_unit: float) -> Any:
    lp, rows = highspy.HighsLp(), model.constraints
    _, costs, upper, whole = zip(*model.variables, strict=True)
    lp.num_col_, lp.num_row_ = len(costs), len(rows)
    lp.col_cost_, lp.offset_ = np.array(costs) / cost_unit, model.fixed_cost / cost_unit
    lp.col_lower_, lp.col_upper_ = np.zeros(len(costs)), np.array(upper)
    lp.integrality_ = [highspy.HighsVarType.kInteger if flag else highspy.HighsVarType.kContinuous for flag in whole]
    lp.row_lower_ = [-math.inf if row.sense == "<=" else row.limit for row in rows]
    lp.row_upper_ = [math.inf if row.sense == ">=" else row.limit for row in rows]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = np.cumsum([0, *(len(row.terms) for row in rows)])
    lp.a_matrix_.index_ = [variable for row in rows for variable, _ in row.terms]
    lp.a_matrix_.value_ = [coefficient for row in rows for _, coefficient in row.terms]
    return lp

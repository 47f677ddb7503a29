"""What is worked out for many cells at once is what each would get alone."""

import numpy as np

from tests.cases import random_problem
from xlplan.model.minutes import setup_minutes, setup_minutes_from_each
from xlplan.model.period.problem import most_minutes, most_minutes_of


def test_setup_minutes_from_each_product():
    for problem in map(random_problem, range(60)):
        for new in problem.products:
            alone = [setup_minutes(problem, old, new) for old in problem.products]
            assert setup_minutes_from_each(problem, new).tolist() == alone


def test_most_minutes_of_each_cell():
    for problem in map(random_problem, range(60)):
        alone = [[most_minutes(problem, tester, period) for period in problem.periods] for tester in problem.testers]
        assert most_minutes_of(problem, np.arange(len(problem.testers))).tolist() == alone

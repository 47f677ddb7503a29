from dataclasses import fields

from xlplan.model.period.problem import Problem
from xlplan.model.plant import Plant


def test_a_problem_has_every_field_of_the_plant_with_its_type():
    assert Plant.__annotations__.items() <= {field.name: field.type for field in fields(Problem)}.items()

import pytest

from tests.excel import actions
from tests.excel.desk import Desk
from xlplan.book.cells import Area, Book, Sheet
from xlplan.excel.questions import Unanswered, options_from
from xlplan.features.declaration import Ask


@pytest.fixture
def desk(tmp_path):
    with Desk(tmp_path, extra_features=actions.FEATURES) as desk:
        desk.open(Book({"Start": Sheet(), "Demand": Sheet()}))
        yield desk


def echoed(options, selection=()):
    return repr((options, selection))


def test_defaults_and_choices_come_from_the_workbook(desk):
    said = desk.press("asks")
    assert said.asked == ["Which sheet?\nType a name or its number:\n1. Start\n2. Demand", "What rate?", "A note?"]
    assert said.message == echoed({"sheet": "Start", "rate": 2.5})


def test_a_question_may_depend_on_an_earlier_answer(desk):
    said = desk.press("asks", {"sheet": "2", "note": "晶圆\n=1", "lots": "4"})
    assert said.message == echoed({"sheet": "Demand", "rate": 2.5, "note": "晶圆\n=1", "lots": 4})


def test_only_a_wrong_answer_is_asked_again(desk):
    said = desk.press("asks", {"rate": ["fast", "7"]})
    assert said.asked[3:] == ['"fast" is not a number.\n\nWhat rate?']
    assert said.message == echoed({"sheet": "Start", "rate": 7.0})


def test_cancel_runs_nothing(desk):
    assert desk.press("asks", {"rate": None}).message == ""


def test_no_choices_is_a_message(desk):
    said = desk.press("nothing")
    assert (said.failed, said.message, said.asked) == (True, "No scenario yet.", [])


def test_a_file_is_replaced_only_with_consent(desk, tmp_path):
    path = tmp_path / "list.csv"
    assert desk.press("export", {"file": str(tmp_path / "list")}).message == echoed({"file": str(path)})
    path.touch()
    assert desk.press("export", {"file": str(path)}).message == ""
    assert desk.press("export", {"file": str(path), "force": True}).message == echoed(
        {"file": str(path), "force": True}
    )


def test_every_selected_area_reaches_the_action(desk):
    areas = (Area("Demand", 5, 3, 6, 4), Area("Demand", 7, 6, 7, 6))
    assert desk.press("echo", select="Demand!C5:D6,F7").message == echoed({}, areas)


def answer(kind, text):
    ask = Ask("x", "?", kind, choices=("2", "b", "1"))
    return options_from((ask,), {"answer.x": text}, Book())["x"]


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("number", " 1,5 ", 1.5),
        ("number", "0,125", 0.125),
        ("whole", "12", 12),
        ("numbers", "1,2,5", [1, 2, 5]),
        ("numbers", "1, 2.5, 5", [1, 2.5, 5]),
        ("numbers", "0,5; 1", [0.5, 1]),
        ("numbers", "1 2", [1, 2]),
        ("choice", "B", "b"),
        ("choice", "1", "1"),
        ("choice", "3", "1"),
        ("yes_no", "no", False),
        ("text", "007", "007"),
    ],
)
def test_answers_are_read_as_people_type_them(kind, text, value):
    assert answer(kind, text) == value


@pytest.mark.parametrize(
    ("kind", "text", "complaint"),
    [
        ("number", "1,000", "two ways"),
        ("number", "nan", "not a number"),
        ("whole", "2.5", "not a whole number"),
        ("numbers", "1,2, 5", "two ways"),
        ("numbers", "1, x", "not a number"),
        ("choice", "4", "not in the list"),
        ("text", " ", "needs an answer"),
    ],
)
def test_doubtful_answers_are_asked_again(kind, text, complaint):
    with pytest.raises(Unanswered) as again:
        answer(kind, text)
    assert complaint in again.value.questions[0].prompt


def test_a_web_address_for_a_file_is_asked_again(desk, tmp_path):
    said = desk.press("export", {"file": ["https://onedrive.example/list.csv", tmp_path / "list.csv"]})
    assert "Choose a folder on this computer" in said.asked[1] and "onedrive" not in said.message

"""From a folder of exports to a workbook, and each shift after it. Every floor here is invented."""

import json
import os
import random
import shutil
from datetime import date, datetime

import openpyxl
import pytest

import xlplan
from workbook import invent_exports as truth
from workbook.invent_exports import DAY, HOUR, MINUTE, NOW, write, write_folder
from xlplan.book.cells import SetCells
from xlplan.cli import main
from xlplan.features.base import Outcome
from xlplan.features.common.saving import Destination
from xlplan.stores.load import load_book
from xlplan.tables import limits
from xlplan.tables.edit.editor import Editor
from xlplan.tables.lists.kept_history import kept_history
from xlplan.tables.locate import locate
from xlplan.tables.lot import read
from xlplan.tables.lot.read import read_lot_inputs
from xlplan.template.content import NEW_LOT_SETTINGS

LATER = NOW + 12 * HOUR


@pytest.fixture(scope="module")
def first():
    return truth.invent() | {"mapping": truth.MAPPING}


@pytest.fixture(scope="module")
def later():
    return truth.invent(LATER)


@pytest.fixture(scope="module")
def made(tmp_path_factory, first):
    folder = tmp_path_factory.mktemp("made")
    words = ["new", folder / "floor.xlsm", "--from-exports", write_folder(folder / "exports", first), "--now", NOW]
    assert main(list(map(str, words))) == 0
    return folder / "floor.xlsm"


class Site:
    def __init__(self, folder, capsys):
        self.file, self.exports, self.capsys = folder / "floor.xlsm", folder / "exports", capsys

    def run(self, *words, status=0):
        self.capsys.readouterr()
        found = main([words[0], str(self.file), *map(str, words[1:]), "--json"])
        data = json.loads(self.capsys.readouterr().out)
        assert found == status, data
        return data

    def new(self, *words, status=0):
        return self.run("new", "--from-exports", self.exports, "--force", *words, status=status)

    def shift(self, *words, status=0):
        return self.run("shift", "--from", self.exports, "--effort", 0.01, *words, status=status)

    def refusal(self, *words):
        before = self.file.read_bytes()
        errors = self.shift(*words, status=2)["errors"]
        assert self.file.read_bytes() == before
        return " ".join(f"{error['cell']} {error['message']}" for error in errors)

    def edit(self, change):
        book = load_book(self.file)
        editor = Editor(inputs := read_lot_inputs(book))
        edits = change(editor, inputs.tables)
        Destination(self.file).save(book, Outcome("", edits=edits or editor.edits()))

    def answer(self, answers):
        """Types what is meant beside each question of the mapping that it knows, and adds no row."""
        book = load_book(self.file)
        area = locate(book, "mapping").area
        cells = book.sheets[area.sheet].cells
        asked = {row: cells[row, column] for row, column in cells if column == 2 and row > area.top}
        edits = [SetCells(area.sheet, row, 3, [[answers[word]]]) for row, word in asked.items() if word in answers]
        Destination(self.file).save(book, Outcome("", edits=edits))

    @property
    def problem(self):
        return xlplan.read(self.file)


@pytest.fixture
def bare(tmp_path, capsys):
    return Site(tmp_path, capsys)


@pytest.fixture
def site(bare, made, later):
    """The workbook of NOW, and the exports of 12 hours later, which have no mapping."""
    shutil.copy(made, bare.file)
    write_folder(bare.exports, later)
    return bare


def routes(problem):
    return {name: [(step.name, step.temperature) for step in steps] for name, steps in problem.passes.items()}


TRUE_ROUTES = {name: [step[:2] for step in steps] for name, steps in truth.ROUTES.items()}


def test_the_workbook_holds_the_floor(made, first):
    problem = xlplan.read(made)
    assert routes(problem) == TRUE_ROUTES and problem.moment(problem.now) == NOW
    assert problem.wafer_minutes("NV21", 2, "A04", "K105") == pytest.approx(21 * 1.25 * 2**0.8, rel=0.06)
    assert len(problem.lots) == len(first["lots"]) and not problem.warnings
    assert (problem.capacity == 1440).all() and problem.settings.soak_minutes == pytest.approx(15, abs=3)
    for card in first["cards"]:
        assert card["location"] == "Store" or problem.mounted[card["location"]].card == card["card"]
    rows = list(openpyxl.load_workbook(made)["Learnt"].values)
    tested = sum((row["product"], row["pass"]) == ("AD50", "WS1") for row in first["history"])
    assert ("passes", "AD50", "route", "WS1", tested, "learnt") in rows
    assert any(row[:3] == ("cards", "K110", "time_factor") and row[4:] == (0, "assumed") for row in rows)


def test_the_packaged_example_is_what_its_script_writes(bare, first):
    for path in write_folder(bare.exports, first).iterdir():
        assert path.read_text() == (truth.Path(truth.__file__).parent / "exports" / path.name).read_text()
    assert "1 figure was assumed" in bare.run("new", "--from-exports", "example")["warnings"][0]


def test_a_shift_merges_releases_and_is_done_once(site, first, later):
    write(site.exports / "history.csv", later["history"][-60:])
    data = site.shift("--now", LATER, "--release")
    assert data["new_history_rows"] == len(later["history"]) - len(first["history"]) > 0
    assert len(kept_history(load_book(site.file))) == len(later["history"]) == site.run("history")["lots"]
    assert {row["lot"] for row in data["schedule"]} == {row["lot"] for row in later["lots"]}
    assert len(site.problem.previous_schedule) == len(data["schedule"])
    saved = site.file.read_bytes()
    for words in (("--now", LATER, "--release"), ()):
        assert site.shift(*words)["schedule"] == data["schedule"]
        assert site.file.read_bytes() == saved


def test_what_the_planner_typed_outlasts_a_shift(site, later):
    stop = {"resource": "B01", "from": NOW + 3 * DAY, "to": NOW + 3 * DAY + 2 * HOUR, "empty": "yes"}

    def change(editor, tables):
        row = next(row for row in tables["passes"].rows if tables["passes"].cell(row, "product") == "LD30")
        editor.change_row("passes", row, {"test_minutes": 900, "testers": "A01"})
        editor.set("products", "AD50", {"test_minutes": 333})
        editor.change_row("cards", tables["cards"].rows[1], {"time_factor": 3})
        editor.set("capacity", "A03", {3: 600})
        editor.add_row("downtime", stop)
        editor.set_setting("history_days", 20)

    site.edit(change)
    held = later["lots"][-15]["lot"]
    site.run("hold", "--lot", held)
    write(site.exports / "cards.csv", later["cards"][::-1])
    write(site.exports / "downtime.csv", [later["downtime"][0] | {"resource": "A01"}])
    data, problem = site.shift("--now", LATER), site.problem
    assert (problem.passes["LD30"][0].test_minutes, problem.passes["LD30"][0].testers) == (900, ("A01",))
    assert problem.passes["AD50"][0].test_minutes == 333 and problem.cards["K102"].time_factor == 3
    assert problem.capacity[2, 2] == 600 and problem.lot_named[held].hold
    assert {(one.resource, one.empty) for one in problem.downtime} == {("A01", False), ("B01", True)}
    assert {one["name"] for one in data["drifted"]} == {"LD30 WS1", "AD50", "K102"}
    assert any("drifted" in warning for warning in data["warnings"])
    assert kept_history(load_book(site.file))["end"].min() > LATER - 21 * DAY


@pytest.mark.parametrize("end", ["passed", "not yet", "open", "the day"])
def test_a_stop_that_has_left_the_export_counts_until_its_lot_is_done(site, later, end):
    lot = min((row for row in later["lots"] if row["started"]), key=lambda row: row["started"])
    start = (lot["started"] + HOUR).replace(second=0, microsecond=0)
    to = {"passed": start + HOUR, "not yet": LATER + DAY, "open": None, "the day": LATER.date()}[end]
    stop = {"resource": lot["running_on"], "from": start, "to": to}
    cancelled = stop | {"from": LATER + DAY, "to": LATER + 2 * DAY}

    def after_shift(stops, exports=later, now=LATER):
        write_folder(site.exports, exports | {"downtime": [*later["downtime"], *stops]})
        site.shift("--now", now)
        return site.problem

    unstopped = after_shift([]).lot_named[lot["lot"]].wafers_left
    stopped = after_shift([stop, cancelled]).lot_named[lot["lot"]].wafers_left
    for minutes in (0, 1):
        problem = after_shift([], now=LATER + minutes * MINUTE)
        (kept,) = problem.downtime[1:]
        assert problem.moment(kept.start) == start and kept.end <= problem.now and not problem.warnings
        assert unstopped + 1 < problem.lot_named[lot["lot"]].wafers_left <= stopped
    assert len(after_shift([], truth.invent(LATER + DAY), LATER + DAY).downtime) == 1


def test_a_stop_whose_end_has_moved_is_listed_once(site, later):
    lot = min((row for row in later["lots"] if row["started"]), key=lambda row: row["started"])
    for hours in (1, 2):
        stop = {"resource": lot["running_on"], "from": lot["started"] + HOUR, "to": LATER + hours * HOUR}
        write(site.exports / "downtime.csv", [stop])
        site.shift("--now", LATER)
    assert [stop.end - site.problem.now for stop in site.problem.downtime] == [120]


def test_a_shift_learns_again(site, later):
    def changed(row):
        return row | {"end": row["start"] + (row["end"] - row["start"]) / 2} if row["product"] == "LD30" else row

    news = {"product": "ZZ90", "pass": "WS1", "tester": "C01", "card": "K900"}
    own = [row | news | {"lot": f"Z{n}"} for n, row in enumerate(later["history"][-8:])]
    write(site.exports / "history.csv", [*map(changed, later["history"]), *own])
    write(
        site.exports / "cards.csv",
        [*later["cards"], later["cards"][-1] | {"card": "K900", "type": "ZZ9", "testers": "C01"}],
    )
    unknown = later["lots"][-1] | {"lot": "=1+1", "product": "NEVER", "order": None}
    write(site.exports / "lots.csv", [*later["lots"], unknown])
    data, problem = site.shift("--now", LATER), site.problem
    assert problem.passes["LD30"][0].test_minutes == pytest.approx(300, rel=0.06)
    assert "LD30 WS1" in {one["name"] for one in data["relearnt"]}
    assert (problem.passes["ZZ90"][0].testers, problem.passes["ZZ90"][0].card_type) == (("C01",), "ZZ9")
    assert [one["lot"] for one in data["unscheduled"]] == ["=1+1"]
    assert not load_book(site.file).sheets["Lots"].formulas


def cut(path, share=0.8):
    data = path.read_bytes()
    path.write_bytes(data[: data.index(b",", int(share * len(data))) + 2])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda at: (at / "lots.csv").unlink(), "lots.csv is missing"),
        (lambda at: (at / "history.csv").unlink(), "history.csv is missing"),
        (lambda at: (at / "cards.csv").write_bytes(b""), "cards.csv is empty"),
        (lambda at: cut(at / "lots.csv"), "lots.csv is cut off"),
        (lambda at: cut(at / "history.csv", 0.99), "history.csv is cut off"),
        (lambda at: write(at / "lots.csv", truth.invent(LATER)["lots"][:9]), "lots.csv looks cut short"),
        (lambda at: write(at / "history.csv", truth.invent(NOW - DAY)["history"]), "history.csv is stale"),
        (lambda at: write(at / "lots.csv", truth.invent(NOW - 5 * HOUR)["lots"]), "lots.csv is stale"),
        (
            lambda at: shutil.copy(at / "orders.csv", at / "lots.csv"),
            "lots.csv should hold lots, but has the headers of orders",
        ),
        (lambda at: shutil.copy(at / "history.csv", at / "lots.csv"), "headers of history"),
        (lambda at: shutil.copy(at / "downtime.csv", at / "testers.csv"), "headers of downtime"),
        (lambda at: (at / "orders.csv").write_text("<html>Session expired</html>\n"), "orders.csv"),
    ],
)
def test_a_bad_export_is_named_and_changes_nothing(site, spoil, words):
    spoil(site.exports)
    assert words in site.refusal("--now", LATER)


def test_exports_are_stale_long_before_now(site):
    assert "history.csv is stale" in site.refusal("--now", LATER + 3 * DAY)
    assert site.shift("--now", LATER + 3 * DAY, "--anyway")["schedule"]


def test_a_fault_names_the_cell_of_the_export(site, later):
    write(site.exports / "downtime.csv", [later["downtime"][0], later["downtime"][0] | {"from": "soon"}])
    assert "downtime.csv!B3" in site.refusal()


@pytest.mark.parametrize(("row", "value", "words"), [(2, 99, "later xlplan"), (3, "|AAAA", "was edited")])
def test_a_kept_history_that_cannot_be_read_is_not_replaced(site, row, value, words):
    site.edit(lambda *_: [SetCells("xlplan history", row, 1, [[value]])])
    assert words in site.refusal()


def test_odd_rows_of_the_history_are_set_aside_and_named(site, later):
    *rows, last = later["history"]
    stray = last | {"lot": "TYPO", "end": last["end"].replace(year=2072)}
    write(site.exports / "history.csv", [last | {"temperature": "(20)"}, rows[0] | {"end": "soon"}, stray, *rows])
    data = site.shift()
    assert (
        data["skipped"] == 2 and data["now"].startswith("2027-03-08") and data["history_rows"] == len(later["history"])
    )
    assert all(cell in " ".join(data["warnings"]) for cell in ("history.csv!J2", "history.csv!I3"))


def test_a_history_past_the_limit_is_refused(site, monkeypatch):
    monkeypatch.setattr(limits, "HISTORY_ROWS", 500)
    assert "more than 500 rows in history.csv" in site.refusal()


def test_files_are_told_by_sources_and_headers_and_the_newest_is_read(bare, first, later):
    write(bare.exports / "moves 2027-03-08 1800.csv", later["history"])
    write(old := bare.exports / "moves 2027-03-08 0600.csv", first["history"])
    os.utime(old, (0, 0))
    for name, file in {"lots": "wip", "cards": "inventory", "downtime": "pm plan", "mapping": "mapping"}.items():
        write(bare.exports / f"{file}.csv", (first | later)[name])
    write(bare.exports / "wip of another site.csv", first["lots"][:5])
    write(bare.exports / "sources.csv", [{"table": "lots", "file": "wip.*"}])
    write(bare.exports / "canteen.csv", [{"dish": "soup", "price": 3}])
    book = openpyxl.Workbook()
    for title, rows in {"Backlog": later["orders"], "Fleet": later["testers"]}.items():
        sheet = book.create_sheet(title)
        for row in [["Report"], list(rows[0]), *(list(row.values()) for row in rows)]:
            sheet.append(row)
    book.save(bare.exports / "erp.xlsx")
    data, problem = bare.new(), bare.problem
    assert data["history_rows"] == len(later["history"]) and len(data["exports"]) == 6
    assert [problem.moment(order.due) for order in problem.orders][-1].date() == later["orders"][-1]["due"] + DAY
    assert {"list": "", "kind": "file", "found": "canteen.csv", "needed": False} in data["unanswered"]


GERMAN = {
    **{"lot": "Los", "product": "Baustein", "pass": "Prüfschritt", "next_pass": "Prüfschritt", "tester": "Anlage"},
    **{"running_on": "Anlage", "card": "Nadelkarte", "wafers": "Scheiben", "event": "Aktion", "time": "Gebucht"},
    **{"status": "Lage", "priority": "Rang", "temperature": "Temperatur", "arrival": "Ankunft", "order": "Auftrag"},
    **{"due": "Liefertermin", "pass_wafers": "Nachtestmenge", "started": "Testbeginn"},
}
EVENTS = {"arrived": "ANGEK", "start": "EINB", "end": "AUSB"}
STATES = {"waiting": "LIEGT", "running": "DREHT", "in fab": "KOMMT"}


def write_german(folder, tables, since=datetime.min):
    events = [
        {name: cell for name, cell in row.items() if name not in EVENTS} | {"event": word, "time": row[event]}
        for row in tables["history"]
        for event, word in EVENTS.items()
        if row[event] >= since
    ]
    lots = [
        row | {"status": STATES[row["status"]], "priority": 1 + (row["priority"] != "hot")} for row in tables["lots"]
    ]
    files = {"Buchungen": sorted(events, key=lambda row: row["time"]), "Bestand": lots, "Aufträge": tables["orders"]}
    for name, rows in files.items():
        write(folder / f"{name}.csv", rows, GERMAN, ";", "%d.%m.%Y")


def test_another_site_is_asked_once_and_all_together(bare, first, later):
    write_german(bare.exports, first)
    bare.new(status=2)
    answers = {"Buchungen.csv": "history", "Prüfschritt": "pass", "Aktion": "event", "Gebucht": "time"}
    answers |= {"Lage": "status", "Rang": "priority", "1": "hot", "2": "normal", "KOMMT": "coming"}
    answers |= {word: means for means, word in (EVENTS | STATES).items() if word != "KOMMT"}
    bare.answer(answers | {f"WS{n}R": f"retest WS{n}" for n in (1, 2, 3)})
    data, problem = bare.shift("--now", NOW), bare.problem
    assert routes(problem) == TRUE_ROUTES and problem.passes["NV20"][1].wait_minutes == 720
    assert {row["lot"] for row in data["schedule"]} == {row["lot"] for row in first["lots"]}
    assert {lot.name for lot in problem.lots if lot.priority > 1} == {
        r["lot"] for r in first["lots"] if r["priority"] == "hot"
    }
    write_german(bare.exports, later, since=NOW - 20 * HOUR)
    assert bare.shift("--now", LATER)["history_rows"] == len(later["history"])


def test_what_the_history_names_is_not_asked_while_its_events_are_unknown(bare, first):
    write_german(bare.exports, first)
    write(bare.exports / "mapping.csv", [{"kind": "header", "found": GERMAN[n], "means": n} for n in ("event", "time")])
    asked = {one["found"] for one in bare.new(status=2)["unanswered"]}
    assert "EINB" in asked and not asked & {row["tester"] for row in first["history"]}


def shop_log():
    """Each step is booked in parts, the first of them a setup with no pieces. Some orders skip or repeat a step."""
    rng, rows = random.Random(3), []
    ways = {"Flange": ["Turning", "Milling", "Check"], "Bush": ["Turning", "Check", "Packing"], "Pin": ["Grinding"]}
    for case in range(90):
        part, at, pieces = (
            rng.choice(list(ways)),
            datetime(2012, 1, 2) + case * 17 * HOUR,
            rng.choice([7, 40, 250, 610]),
        )
        steps = [step for step in ways[part] if rng.random() > 0.08]
        for step in steps + rng.choice([[], [], [], steps[:1], ["Rework"]]):
            machine, some = f"{step} {rng.choice('AB')}", rng.randrange(pieces)
            for done in (0, some, pieces - some):
                end = at + round((done or 15) * 2 * rng.lognormvariate(0, 0.2)) * MINUTE
                rows.append({"Case": case, "Activity": step, "Resource": machine, "Start Timestamp": at})
                rows[-1] |= {"Complete Timestamp": end, "Part Desc.": part, "Qty Completed": done, "Worker": "ID7"}
                at = end + rng.randrange(90) * MINUTE
    return rows, ways


def test_a_machine_shops_log_is_enough(bare):
    rows, ways = shop_log()
    write(bare.exports / "production.csv", rows, {name: name for name in rows[0]}, day="%Y/%m/%d")
    asked = {one["found"] for one in bare.new(status=2)["unanswered"]}
    assert {"Part Desc.", "Qty Completed"} <= asked and not asked & {
        "production.csv",
        "Resource",
        "Activity",
        "Milling",
    }
    bare.answer(
        {
            "Case": "lot",
            "Activity": "pass",
            "Part Desc.": "product",
            "Qty Completed": "wafers",
        }
    )
    assert "This sheet is not read" not in " ".join(bare.new()["warnings"])
    problem = bare.problem
    assert {name: [step.name for step in steps] for name, steps in problem.passes.items()} == ways
    assert problem.passes["Flange"][1].test_minutes == pytest.approx(50, rel=0.12)
    assert problem.passes["Flange"][1].testers == ("Milling A", "Milling B")
    bare.edit(lambda editor, _: editor.add_row("lots", {"lot": "X", "product": "Bush", "wafers": 30}))
    assert sorted(row["pass"] for row in bare.shift()["schedule"]) == [1, 2, 3]


def test_a_later_answer_is_learnt_from_without_doubles(bare, first):
    write(
        bare.exports / "history.csv",
        first["history"],
        truth.HEADERS | {"lot": "Boat", "pass": "Task", "wafers": "Load"},
    )
    bare.new(status=2)
    (fault,) = read_lot_inputs(load_book(bare.file)).faults
    assert fault.cell.startswith("Mapping!") and "press Shift from exports" in fault.message
    bare.answer({"Load": "none", "Boat": "none", "Task": "none", "Probe Card": "card"})
    assert "has no quantities" in " ".join(bare.shift()["warnings"])
    assert len(bare.problem.passes["TX40"]) == 1
    bare.answer({"Load": "wafers", "Boat": "lot", "Task": "pass"})
    assert bare.shift()["history_rows"] == len(first["history"])
    assert routes(bare.problem) == TRUE_ROUTES


def test_a_note_beside_a_list_is_not_overwritten(site, later):
    area = locate(load_book(site.file), "lots").area
    site.edit(lambda *_: [SetCells(area.sheet, area.top + 1, 17, [["ask Kim"]])])
    write(site.exports / "lots.csv", [row | dict.fromkeys("abcde", "x") for row in later["lots"]])
    assert "Lots!Q5 is in the way" in site.refusal()


def test_closed_hours_become_periods_with_no_capacity(bare, first):
    from tests.learning.test_learning import in_working_time

    rows = [
        row | {name: in_working_time(row[name]) for name in ("arrived", "start", "end")} for row in first["history"]
    ]
    write(bare.exports / "history.csv", rows)
    bare.new()
    problem = bare.problem
    is_open = [start.weekday() < 5 and 6 <= start.hour < 22 for start in problem.periods]
    assert problem.capacity[0].tolist() == [480 * flag for flag in is_open] and len(is_open) > 63
    assert problem.settings.late_cost == pytest.approx(NEW_LOT_SETTINGS["late_cost"] / 3, abs=0.01)


def test_a_workbook_that_was_typed_keeps_its_master_data(bare):
    bare.run("new", "--model", "lots", "--small")
    before = bare.problem
    shutil.copytree(truth.Path(truth.__file__).parent / "lots-small", bare.exports)
    (bare.exports / "cards.csv").unlink()
    bare.shift("--anyway")
    assert (bare.problem.passes, bare.problem.cards) == (before.passes, before.cards)


def test_the_buttons(tmp_path, first, later):
    from tests.excel.desk import Desk

    folder = write_folder(tmp_path / "exports", first)
    with Desk(tmp_path / "desk") as desk:
        file = tmp_path / "floor.xlsm"
        answers = {"content": "a folder of exports", "folder": f'"{folder}"', "file": str(file)}
        assert main(["new", str(tmp_path / "any.xlsm"), "--small", "--model", "lots"]) == 0
        desk.open(tmp_path / "any.xlsm")
        desk.press("new", answers)
        desk.open(file)
        write_folder(folder, later)
        published = tmp_path / "for the floor"
        desk.press("take_exports", {"release": "yes", "publish": f'"{published}"'}, options={"effort": 0.01})
        problem = xlplan.read(desk.save(tmp_path / "saved.xlsm"))
    assert problem.previous_schedule and (published / "xlplan-lists.csv").is_file()
    assert [lot.name for lot in problem.lots] == [row["lot"] for row in later["lots"]]
    assert problem.moment(problem.now).date() == date(2027, 3, 8) and routes(problem) == TRUE_ROUTES


@pytest.mark.parametrize("mark", [", ", ";", " | "])
def test_names_that_hold_a_separator_give_the_same_floor(bare, made, first, mark):
    def renamed(name):
        return f"{name[:-1]}{mark}{name[-1]}" if name in names else name

    names = {*truth.TESTERS, *truth.TESTERS.values(), *truth.CARDS, *truth.SPARE_CARDS, *truth.ROUTES}
    tables = {name: [{k: renamed(cell) for k, cell in row.items()} for row in rows] for name, rows in first.items()}
    write_folder(bare.exports, tables)
    bare.new("--now", NOW)
    plain, problem = xlplan.read(made), bare.problem
    for product, steps in plain.passes.items():
        expected = [tuple(map(renamed, step.testers)) for step in steps]
        assert [step.testers for step in problem.passes[renamed(product)]] == expected
    for card in plain.cards.values():
        assert problem.cards[renamed(card.name)].testers == (card.testers and tuple(map(renamed, card.testers)))
    assert not problem.warnings and bare.shift("--now", NOW)["status"] in ("feasible", "optimal")


def test_a_promise_outlasts_exports_that_lack_it(site):
    site.run("promise", "--product", "AD50", "--wafers", 50, "--arrival", LATER, "--effort", 0.01, "-o", site.file)
    site.run("accept")
    assert openpyxl.load_workbook(site.file, read_only=True)["Accepted promises"].sheet_state == "visible"
    assert "lack the promised NEW-1" in " ".join(site.shift("--now", LATER)["warnings"])
    problem = site.problem
    assert "NEW-1" not in problem.lot_named and [one[:3] for one in problem.promises] == [("NEW-1", "AD50", 50)]


def test_a_shift_reads_the_inputs_once_for_each_of_its_steps(site, monkeypatch, tmp_path):
    """The master data, the exports, the later time and the release."""
    readings, read_tables = [], read._read_tables
    monkeypatch.setattr(read, "_read_tables", lambda *given: readings.append(1) or read_tables(*given))
    site.shift("--now", LATER, "--release", "--publish", tmp_path / "floor")
    assert len(readings) == 4

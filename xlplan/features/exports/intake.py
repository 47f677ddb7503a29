"""Takes a folder of exports into a workbook: its lists, its history, and what is learnt from that."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NoReturn

import pandas as pd

from xlplan.book.cells import Area, Book, Edit, address, applied
from xlplan.book.formulas import parse_area
from xlplan.book.page import Page
from xlplan.book.placement import our_pages
from xlplan.book.values import shown
from xlplan.errors import Fault, InputError
from xlplan.features.check.mapping import questions_added
from xlplan.features.exports import questions
from xlplan.features.exports.ended_stops import with_ended_stops
from xlplan.features.exports.figures import Ledger
from xlplan.features.exports.folder import Folder, sources_in
from xlplan.features.exports.master import MasterData, first_tables
from xlplan.features.exports.memory import Memory
from xlplan.features.exports.page import changes_line, learning_warnings, learnt_page
from xlplan.features.exports.pasting import pasted, with_planners
from xlplan.features.exports.reading import Exports, last_event, read_exports, refuse_missing, refuse_stale
from xlplan.learning.floor import learn
from xlplan.learning.records import Floor
from xlplan.model.settings import Settings
from xlplan.planning.switching import with_page
from xlplan.tables import limits
from xlplan.tables.capacity import read_capacity
from xlplan.tables.cells.names import display, key
from xlplan.tables.lists.kept_history import as_mapped, history_page, merged, stored_rows
from xlplan.tables.lists.mapping import HOW_TO_MAP, Mapping
from xlplan.tables.lot.operations import CHOICES as OPERATION_CHOICES
from xlplan.tables.lot.read import LotInputs, read_lot_inputs
from xlplan.tables.settings import given_settings
from xlplan.tables.table import Found, Reading
from xlplan.text import count, listed

MOST_NEW_PRODUCTS = 0.2  # of the lots. With more, the list must have other names for them


class Unanswered(InputError):
    """The exports cannot be read until the mapping has some answers. `edits` add all questions to it."""

    def __init__(self, faults: Iterable[Fault], asked: list[Found], edits: list[Edit]) -> None:
        super().__init__([Fault(one.cell, one.message.replace(HOW_TO_MAP, "").strip()) for one in faults])
        self.asked, self.edits = asked, edits


@dataclass
class Intake:
    """The steps of one intake. `book` is the workbook as the `edits` so far leave it."""

    book: Book
    folder: Folder
    overrides: list[str] = field(default_factory=list)
    overwrite: bool = False
    edits: list[Edit] = field(default_factory=list)
    pages: list[Page] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)

    def read(self, day_first: bool | None, anyway: bool) -> None:
        """Raises InputError or NeedsConsent for exports that cannot be taken."""
        self.before = Memory.of(self.book)
        self.memory, folder = copy.deepcopy(self.before), self.folder
        self.settings = Settings.of(**given_settings(Reading(self.book, "lot"), self.overrides) | {"model": "lots"})
        self.is_first = read_capacity(Reading(self.book, "lot"))[0] is None and not self.before.written
        self.memory.sources = folder.sources() or self.before.sources
        patterns = self.memory.sources | sources_in(self.book)
        if report := folder.named("mapping", patterns):
            self._edit(questions.folders_answers(self.book, report, self.memory))
        self.answered, self.mapping = (self.book, list(self.edits)), Mapping.of_book(self.book)
        reports = folder.lists(patterns, self.mapping)
        if not folder.doubts:
            refuse_missing(folder, reports, patterns, self.before)
        self.exports = exports = read_exports(folder, reports, self.mapping, self.before, day_first)
        exports.faults += folder.doubts
        if "history" not in reports and not folder.doubts:
            unread = "".join(f" {warning}" for warning in folder.warnings)
            advice = "Name that file history.csv, or give its name in the table sources."
            exports.faults.insert(0, Fault(None, f"No file in {folder.path} is known as the history.{unread} {advice}"))
        if exports.faults or not exports.history:
            self._refuse(exports.faults, exports.found)
        kept = stored_rows(self.book)
        if not anyway:
            refuse_stale(exports, kept, self.before)
        self.rows = merged(kept, exports.history, self.settings.history_days)
        self.new_rows = _finished(self.rows) if kept is None else _newly_finished(self.rows, kept)
        self.memory.taken, self.memory.day_first = exports.taken, exports.day_first
        self.memory.folder, self.memory.mapping = str(folder.path), questions.digest_of(self.mapping)
        self.warnings += [*folder.warnings, *exports.warnings]

    @property
    def has_news(self) -> bool:
        """Whether an export or an answer differs from the last ones."""
        then, now = ({name: one.digest for name, one in memory.taken.items()} for memory in (self.before, self.memory))
        return (then, self.before.mapping) != (now, self.memory.mapping)

    @property
    def last_event(self) -> datetime:
        """The latest time at which the history or the lot list says that something happened."""
        times = pd.to_datetime(
            pd.Series(self.exports.column("lots", "started"), dtype=object).astype(str),
            format="ISO8601",
            errors="coerce",
        )
        latest = last_event(self.rows)
        assert latest
        return max([latest, *times[times < latest + timedelta(hours=self.settings.stale_hours)].dt.to_pydatetime()])

    @property
    def exported_at(self) -> datetime:
        """When the lot list was saved, if that is soon after the last event. A copied file has another time."""
        report, latest = self.exports.reports.get("lots") or self.exports.reports["history"], self.last_event
        saved = datetime.fromtimestamp(self.folder.stamps[report.path][0] // 10**9).replace(second=0)
        return saved if latest < saved < latest + timedelta(hours=self.settings.stale_hours) else latest

    def take(self, now: datetime | None = None) -> LotInputs:
        """Gives the inputs as they then are. `now` is for a workbook that has no periods yet."""
        exports, history = self.exports, as_mapped(self.rows, self.mapping)
        if history.empty:
            raise InputError(f"The mapping leaves no row of {exports.reports['history'].name}. Check its answers.")
        if not history["wafers"].any():
            history["wafers"] = self.settings.lot_size
            self.warnings.append("The history has no quantities, so each of its rows counts as a full lot.")
        limits.refuse_past(limits.TESTERS, history["tester"].nunique(), "testers in the history")
        limits.refuse_past(limits.PRODUCTS, history["product"].nunique(), "products in the history")
        cards, groups = (
            _spelt_as(own, history[name]) for own, name in ((exports.cards(), "card"), (exports.groups(), "tester"))
        )
        self.floor = floor = learn(history, cards, groups, self._new_products(history))
        if self.is_first:
            self._edit(first_tables(self.book, floor, self.settings, now or self.exported_at))
        areas = {name: self._paste(name) for name in exports.lists}
        ledger = Ledger(self.before.written)
        master = MasterData(self.book, floor, ledger, self.settings, self.is_first)
        master.refresh(exports.lists.get("cards"), exports.running_testers())
        self._edit(master.editor.edits(self.overwrite))
        self.memory.written = ledger.written
        self._keep(history_page(self.rows))
        inputs = read_lot_inputs(self.book, self.overrides)
        found = [one for one in inputs.found.values() if one.is_needed]
        if faults := [fault for fault in inputs.faults if not _is_about(fault, inputs, "lot_pins")]:
            self._refuse([_in_export(fault, areas, exports) for fault in faults], found, floor)
        asked = self._questions(found, floor, is_blocked=False)
        self._edit(questions_added(self.book, asked))
        self._tell(history, master, ledger, asked)
        return inputs

    def _edit(self, edits: list[Edit]) -> None:
        self.edits += edits
        self.book = applied(self.book, edits)

    def _keep(self, page: Page) -> None:
        """Unless the workbook has it already."""
        area = our_pages(self.book).get(page.key)
        if not area or dict(self.book.sheets[area.sheet].cells) != page.cells:
            self.pages.append(page)
            self.book = with_page(self.book, page)

    def _paste(self, name: str) -> Area:
        fresh, last = self.exports.lists[name], self.before.taken.get(name)
        if name == "downtime":
            fresh = with_ended_stops(self.book, self.exports, last, self.exported_at)
            self.memory.taken[name] = self.memory.taken[name]._replace(labels=fresh.labels)
        rows = with_planners(self.book, name, fresh, last, self.mapping)
        edits, area = pasted(self.book, name, rows, self.overwrite)
        self._edit(edits)
        return area

    def _new_products(self, history: pd.DataFrame) -> list[str]:
        """Those of the lot list that have never run."""
        known, cells = set(map(key, history["product"].cat.categories)), self.exports.column("lots", "product")
        new = [cell for cell in cells if key(cell) and key(cell) not in known]
        new = [cell for cell in new if not any(self.mapping.answer("lots", "product", word) for word in (cell, "*"))]
        return (
            list({key(cell): display(cell) for cell in new}.values())
            if len(new) <= MOST_NEW_PRODUCTS * len(cells)
            else []
        )

    def _questions(self, found: Iterable[Found], floor: Floor | None, is_blocked: bool) -> list[Found]:
        return questions.open_questions([*found, *self._further_questions(floor, is_blocked)], self.mapping)

    def _passes_and_testers(self) -> set[str]:
        """The keys of those that the history names. While it cannot be read, of those in its first rows."""
        history, report = self.exports.history, self.exports.reports.get("history")
        if history:
            return {key(name) for column in ("operation", "tester") for name in history.finished[column].cat.categories}
        columns = report.read_as_history(self.mapping) if report else {}
        return {key(name) for column in ("pass", "tester") for name in columns.get(column, ())}

    def _further_questions(self, floor: Floor | None, is_blocked: bool) -> Iterator[Found]:
        reports, known = self.exports.reports, self._passes_and_testers()
        for name, report in reports.items():
            last, fresh = self.before.taken.get(name), self.exports.taken[name]
            if is_blocked or not last or last.headers != fresh.headers:
                yield from questions.about_list(name, report, self.mapping, known if is_blocked else None)
        for report in self.folder.untold:
            yield from questions.about_file(report, self.mapping, "history" not in reports or bool(self.folder.doubts))
        for operation in list(floor.off_route if floor else ())[: questions.MOST_WORDS]:
            yield Found("", "operation", operation, None, OPERATION_CHOICES, False)

    def _refuse(self, faults: list[Fault], found: list[Found], floor: Floor | None = None) -> NoReturn:
        if floor is None and self.exports.history and len(self.exports.history.finished):
            floor = learn(as_mapped(merged(None, self.exports.history), self.mapping))
        asked = self._questions(found, floor, is_blocked=True)
        if not any(one.is_needed for one in asked):
            raise InputError(faults)
        book, edits = self.answered
        raise Unanswered(faults, asked, [*edits, *questions_added(book, asked)])

    def _tell(self, history: pd.DataFrame, master: MasterData, ledger: Ledger, asked: list[Found]) -> None:
        exports, floor, lines = self.exports, self.floor, ledger.lines
        assert exports.history
        files = listed(f"{taken.file} ({count(taken.rows, 'row')})" for taken in exports.taken.values())
        days = f"{history['start'].min():%Y-%m-%d} to {self.last_event:%Y-%m-%d}"
        sizes = [
            count(len(part), noun)
            for noun, part in (("tester", floor.open_hours), ("product", floor.products), ("card", floor.cards))
            if part
        ]
        self.lines += [
            f"Read {files}.",
            f"The history has {count(_finished(history), 'run')}, from {days}. New: {self.new_rows:,}.",
        ]
        self.lines.append(
            f"Learnt {listed(sizes)}."
            if self.is_first
            else changes_line(lines, master.new_products, master.new_testers)
        )
        self.warnings += learning_warnings(lines)
        if skipped := exports.history.skipped:
            self.warnings.append(
                f"Set aside {count(len(skipped), 'row')} of the history. See the sheet Learnt. First: {skipped[0]}"
            )
        if untold := [report.name for report in self.folder.untold]:
            self.warnings.append(
                f"Not read, as neither name nor headers tell the list: {listed(untold)}. The sheet Mapping asks."
            )
        if headers := [f"{shown(one.found)} in {one.table}" for one in asked if one.kind == "header" and one.table]:
            self.warnings.append(
                f"These columns are not read, and the sheet Mapping asks what they are: {listed(headers, 8)}."
            )
        if needed := [shown(one.found) for one in asked if one.is_needed]:
            self.warnings.append(f"The sheet Mapping asks what is meant by {listed(needed, 6)}.")
        self.pages += [self.memory.page(), learnt_page(lines, self.lines, skipped)]
        self.data = {
            "exports": {name: taken.file for name, taken in exports.taken.items()},
            "history_rows": _finished(history),
            "new_history_rows": self.new_rows,
            "skipped": len(skipped),
            "assumed": sum(line.is_assumed for line in lines),
            "relearnt": [line._asdict() for line in lines if line.before is not None],
            "drifted": [line._asdict() for line in lines if line.has_drifted],
            "unanswered": as_data(asked),
        }


def as_data(asked: Iterable[Found]) -> list[dict[str, Any]]:
    """The questions, for JSON."""
    return [{"list": one.table, "kind": one.kind, "found": one.found, "needed": one.is_needed} for one in asked]


def _finished(rows: pd.DataFrame) -> int:
    return int((rows["start"].notna() & rows["end"].notna()).sum())


def _newly_finished(rows: pd.DataFrame, kept: pd.DataFrame) -> int:
    """Rows that have grown too old are no loss."""
    return max(_finished(rows) - _finished(kept[kept["end"] >= rows["end"].min()]), 0)


def _spelt_as(entries: dict[str, Any], names: pd.Series) -> dict[str, Any]:
    spelling = {key(name): name for name in names.cat.categories}
    return {spelling.get(key(name), name): entry for name, entry in entries.items()}


def _is_about(fault: Fault, inputs: LotInputs, name: str) -> bool:
    table = inputs.tables.get(name)
    return bool(table and fault.cell and fault.cell.rpartition("!")[0] == table.address(1, 1).rpartition("!")[0])


def _in_export(fault: Fault, areas: dict[str, Area], exports: Exports) -> Fault:
    """Names the cell of the file, as the workbook will not hold it."""
    sheet, _, cell = (fault.cell or "").rpartition("!")
    for name, area in areas.items():
        if cell and address(area.sheet, 1, 1).rpartition("!")[0] == sheet:
            at, source = parse_area("", cell), exports.lists[name]
            row, column = at.top - area.top, at.left - area.left
            if 0 <= row <= len(source.lines) and 0 <= column < len(source.columns):
                line = source.lines[row - 1] if row else source.lines[0] - 1 if source.lines else 1
                return Fault(address(exports.reports[name].name, line, source.columns[column]), fault.message)
    return fault

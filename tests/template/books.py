from xlplan.stores.load import load_book
from xlplan.template.build import build_workbook


def saved(content, folder, name="plan.xlsx"):
    (folder / name).write_bytes(build_workbook(content))
    return folder / name


def book_of(content, folder):
    return load_book(saved(content, folder))

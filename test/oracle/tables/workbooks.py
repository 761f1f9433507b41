"""Workbooks with what people put in them besides a table."""

import datetime as dt
from pathlib import Path

import openpyxl
import xlsxwriter


def write_workbooks(folder: Path) -> None:
    write_report(folder / "report.xlsx", {})
    write_report(folder / "report-inline.xlsx", {"constant_memory": True, "date_1904": True})

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.append(["a", "b", "day"])
    sheet.append([1, "=A2*2", dt.datetime(2024, 2, 29, 13, 30)])
    book.save(folder / "uncalculated.xlsx")


def write_report(path: Path, options: dict[str, bool]) -> None:
    with xlsxwriter.Workbook(path, options) as book:
        hidden = book.add_worksheet("Lookup")
        hidden.write_column("A1", ["key", "x\ry"])
        book.add_worksheet("Empty").activate()
        hidden.hide()
        sheet = book.add_worksheet("R&D 2024")
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "dd/mm/yyyy"})
        money = book.add_format({"num_format": '[Red][>100]0.00 "days"'})
        sheet.merge_range("B2:E2", "Quarterly report", bold)
        sheet.write_row("C4", ["a", "b", "label", "flag", "day", "broken", "lazy"])
        sheet.write_number("C5", 0.1, money)
        sheet.write_formula("D5", "=C5*20", None, 2)
        sheet.write_rich_string("E5", "x <", bold, " & y")
        sheet.write_boolean("F5", True)
        sheet.write_datetime("G5", dt.datetime(2024, 2, 29), day)
        sheet.write_formula("H5", "=NA()", None, "#N/A")
        sheet.write_blank("C6", None, bold)
        sheet.write_string("C7", "007")
        sheet.write_formula("E7", '="a"&"b"', None, "ab")
        sheet.write_boolean("F7", False)
        sheet.write_formula("H7", "=1/0", None, "#DIV/0!")
        sheet.write_formula("I7", "=C5+1")
        book.add_worksheet("Notes").write_column("A1", ["note", "none"])

"""The forms in which editors, Windows and spreadsheets save a file."""

import bz2
import codecs
import gzip
import io
import lzma

import openpyxl

RESAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf16-unmarked": lambda text: text.encode("utf-16-le"),
    "utf32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: f"# Müller’s shop\n{text}".encode("cp1252"),
    "shift-jis": lambda text: f"# 工場の予定表\n{text}".encode("shift-jis"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "dos-end": lambda text: text + "\x1a",
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank-lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "title": lambda text: "Plant 7, week 12 of 2024\n" + text,
    "upper": str.upper,
    "lower": str.lower,
    "no-last-line-end": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


def as_workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()

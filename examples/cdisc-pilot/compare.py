#!/usr/bin/env python3
"""Compares the tables of a run of plan.sap with the published ones, cell by cell.

usage: compare.py PILOT OUT

PILOT holds the data and published/NUMBER.txt; OUT is the run's folder. The exit status is 0 if every table has
the published lines and columns, every difference is explained, and every explanation is needed.
"""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

TABLES = 30
MOST_PAGES = 150

Row = list[str]


class Table(NamedTuple):
    title: str
    sizes: list[str]  # each (N=) of its headings
    rows: list[Row]


class Cell(NamedTuple):
    table: str
    line: int
    column: int
    ours: str
    theirs: str


def plain(text: str) -> str:
    """Without spaces, and without the marks of footnotes, which sapc letters and the publisher numbered."""
    return re.sub(r"\s|(?<=.)\[[a-z1-3]+\]", "", text)


def sizes_in(headings: str) -> list[str]:
    return re.findall(r"\(N=(\d+)\)", headings)


def read_ours(out: Path) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    table = Table("", [], [])
    for line in (out / "displays.tsv").read_text(encoding="utf-8").splitlines():
        part, *fields = line.split("\t")
        if part == "title":
            numbered = re.fullmatch(r"Table (14-\d\.\d\d)\. (.*)", fields[0])
            table = Table(numbered[2] if numbered else "", [], [])
            if numbered:
                tables[numbered[1]] = table
        elif part == "columns":
            spanners = dict.fromkeys(re.findall(r"[^\t]*\(N=\d+\)", line))
            table.sizes.extend(sizes_in("".join(spanners)))
        elif part in ("row", "group"):
            table.rows.append([plain(cell) for cell in fields])
    return tables


def read_published(file: Path) -> Table:
    """Titles, headings and footnotes come before the body, and end with the time at which it was made."""
    lines = file.read_text(encoding="utf-8").splitlines()
    stamp = next((i for i, line in enumerate(lines) if line.endswith(", 2020")), 0)
    rows = [[plain(cell) for cell in line.split("\t")] for line in lines[stamp + 1 :] if not line.startswith("---")]
    if file.stem == "14-1.02":  # which indents by an empty column
        rows = [row if row[0] else row[1:] for row in rows]
    if file.stem == "14-1.03":  # whose lower headings follow the time
        rows = rows[1:]
    return Table(lines[3] if stamp else "", sizes_in("".join(lines[: stamp + 1])), rows)


# Differences of style, wherever they are met.
STYLES: dict[str, Callable[[Cell], bool]] = {
    "no events are [0], and not blank": lambda c: c.ours == "[0]" and not c.theirs,
    "a p-value below 0.15 has no asterisk": lambda c: c.theirs == c.ours + "*",
    "a p-value keeps its leading zero": lambda c: re.sub(r"^([<>])0", r"\1", c.ours) == c.theirs,
    "a test with nothing to compare is 1 or NE, and not blank": lambda c: (
        not c.theirs and c.ours in ("1.000", ">0.99", "NE")
    ),
}


def read_explained() -> dict[tuple[str, int, int, str], str]:
    """differences.tsv has a table, line and column, what sapc shows there, and why."""
    lines = Path(__file__).with_name("differences.tsv").read_text(encoding="utf-8").splitlines()
    fields = (line.split("\t") for line in lines[1:])
    return {(table, int(line), int(column), ours): why for table, line, column, ours, why in fields}


def cells_of(number: str, ours: Table, theirs: Table) -> list[Cell]:
    return [
        Cell(number, line, column, a, b)
        for line, (our_row, their_row) in enumerate(zip(ours.rows, theirs.rows, strict=False), 1)
        for column, (a, b) in enumerate(zip_longest(our_row, their_row, fillvalue=""), 1)
        if a or b
    ]


def faults_of_shape(number: str, ours: Table, theirs: Table) -> list[str]:
    faults = []
    if theirs.title and ours.title != theirs.title:
        faults.append(f"{number}: the title is not {theirs.title!r}")
    if theirs.sizes and ours.sizes != theirs.sizes:
        faults.append(f"{number}: the columns have N={ours.sizes}, and not {theirs.sizes}")
    if len(ours.rows) != len(theirs.rows):
        faults.append(f"{number}: there are {len(ours.rows)} lines, and not {len(theirs.rows)}")
    return faults


def pages_of(pdf: Path) -> int:
    about = subprocess.run(["pdfinfo", str(pdf)], capture_output=True, text=True, check=True).stdout
    return int(re.findall(r"^Pages: +(\d+)", about, re.MULTILINE)[0])


def main(pilot: Path, out: Path) -> int:
    ours, explained = read_ours(out), read_explained()
    published = {file.stem: read_published(file) for file in sorted((pilot / "published").glob("14-*.txt"))}
    faults = [] if len(published) == TABLES else [f"{len(published)} tables are published, and not {TABLES}"]
    tally: Counter[str] = Counter()
    for number, theirs in published.items():
        table = ours.get(number, Table("", [], []))
        faults += faults_of_shape(number, table, theirs)
        for cell in cells_of(number, table, theirs):
            why = "equal" if cell.ours == cell.theirs else explained.pop(cell[:4], "")
            why = why or next((style for style, fits in STYLES.items() if fits(cell)), "")
            if why:
                tally[why] += 1
            else:
                faults.append("\t".join(map(str, cell)))
    faults += [f"there is no such difference as {place}" for place in explained]
    pages = pages_of(out / "report.pdf")
    if pages > MOST_PAGES:
        faults.append(f"there are more than {MOST_PAGES} pages")
    print(f"{len(published)} tables in {pages} pages")
    for why, count in tally.most_common():
        print(f"{count:6}  {why}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))

"""CPU time and peak memory of reading large files, and of refusing larger ones.

python benchmarks/reading.py    exit status 1 on a wrong result

docs/studies/benchmarks.md has the figures.
"""

import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from exactks.files.reading.limits import MAX_BYTES, MAX_CELLS, MAX_LINES

COUNT = 10**6
READ = """
import resource, sys, time
from exactks import LimitError, read_sample
start = time.process_time()
try:
    result = len(read_sample(sys.argv[1]))
except LimitError:
    result = "refused"
print(result, time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def values() -> Iterator[tuple[int, float]]:
    generator = random.Random(0)
    return ((line, generator.gauss(0, 1)) for line in range(1, COUNT + 1))


def write_workbook(path: Path, rows: Iterator[str]) -> None:
    """An empty workbook from openpyxl with these rows put in, which is far quicker."""
    empty = path.with_suffix(".empty")
    openpyxl.Workbook().save(empty)
    with ZipFile(empty) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            if not name.endswith("sheet1.xml"):
                target.writestr(name, source.read(name))
        with target.open("xl/worksheets/sheet1.xml", "w") as part:
            part.write(b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/')
            part.write(b'main"><sheetData>')
            part.writelines(map(str.encode, rows))
            part.write(b"</sheetData></worksheet>")


def cases() -> Iterator[tuple[str, str, Iterator[str], object]]:
    """A description, the file's name, its lines or rows, and the right result."""
    yield "10^6 values, one a line", "a.txt", (f"{x}\n" for _, x in values()), COUNT
    named = (f'"{k}",{x}\n' if k > 1 else f'"","x"\n"1",{x}\n' for k, x in values())
    yield "10^6 values from R's write.csv", "a.csv", named, COUNT
    cells = (f'<row r="{k}"><c r="A{k}"><v>{x}</v></c></row>' for k, x in values())
    yield "10^6 values in a workbook", "a.xlsx", cells, COUNT
    blanks = [" " * 10**6] * (MAX_BYTES // 10**6 + 1)
    yield "too many bytes", "a.txt", iter(blanks), "refused"
    yield "too many bytes on standard input", "-", iter(blanks), "refused"
    yield "too many bytes once unzipped", "a.xlsx", iter(blanks), "refused"
    lines = [("1" * 23 + "\n") * 1000] * (MAX_LINES // 1000 + 1)
    yield "too many lines", "a.txt", iter(lines), "refused"
    wide = ["0.123456789," * 999 + "1\n"] * (MAX_CELLS // 1000 + 1)
    yield "too many cells", "a.csv", iter(wide), "refused"


def main() -> int:
    wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        for title, name, lines, expected in cases():
            path = Path(folder, name)
            if name.endswith(".xlsx"):
                write_workbook(path, lines)
            else:
                with path.open("w") as stream:
                    stream.writelines(lines)
            with path.open("rb") as stream:
                command = [sys.executable, "-c", READ, name if name == "-" else str(path)]
                run = subprocess.run(command, stdin=stream, stdout=subprocess.PIPE, check=True)
            result, seconds, kilobytes = run.stdout.decode().split()
            print(f"{title:34} {result:>8} {float(seconds):6.2f} s {int(kilobytes) // 1000:5} MB")
            wrong += result != str(expected)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Tables, keyword files and scripts as people save them, and their way onto a mesh."""
import random
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from samples import CSV, DATED_CSV, ECLIPSE, RASTER
from support import REFERENCE_DATA, ROOT, assert_balanced, needs_reference_data, read_summary, run_text, tufa


def numbers(folder, expression, **options):
    done = run_text(folder, f'local tufa = require "tufa"\nprint(table.concat({expression}, " "))', **options)
    return done.stderr if options else [float(word) for word in done.stdout.split()]


EUROPEAN = CSV.replace(",", ";").replace(".", ",")
SAVED = {
    "mark": CSV.encode("utf-8-sig"), "utf-16": CSV.encode("utf-16"), "utf-16 unmarked": CSV.encode("utf-16-be"),
    "code page": ("Perméabilité à 20 °C\n" + CSV).encode("cp1252"), "windows": CSV.replace("\n", "\r\n").encode(),
    "old mac": CSV.replace("\n", "\r").encode(), "semicolons": EUROPEAN.encode(),
    "declared": ("sep=;\n" + EUROPEAN).encode(), "tabs": CSV.replace(",", "\t").encode(),
    "blanks": CSV.replace(",", "   ").encode(), "title": ("Well 7, run 2\n\n" + CSV).encode(),
    "empty rows": CSV.replace("\n", "\n,,\n\n").encode(), "capitals": CSV.upper().encode(),
    "numpy": ("# " + CSV.replace(",", " ")).encode(), "comments": ("# by hand\n" + CSV + "# end").encode(),
    "fortran": CSV.replace("e-3", "D-03").encode(), "quoted": b'"x","k"\n0,"1,5e-3"\n0,"2,25"\n0,-30\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_csv_however_it_is_saved(form, tmp_path):
    (tmp_path / "a.csv").write_bytes(SAVED[form])
    assert numbers(tmp_path, 'tufa.read_csv("a.csv", { units = { k = 2 } }).k') == [3e-3, 4.5, -60]


@pytest.mark.parametrize("text, words", [
    ("x;k\n1;1,234\n", "line 2: the comma in '1,234' may mark decimals or thousands"),
    ("x,k\n1,2\n3,\n", "line 3: '' under 'k' is not a number"), ("x,k\n1,2\n3,n/a\n", "line 3: 'n/a'"),
    ("x,k\n1,2,5\n", "line 2: 3 entries stand under 2 names"), ("k,k\n1,2\n", "two columns are named 'k'"),
    ("k,x\n#N/A,1\n2,3\n", "line 2: '#N/A'"), ("k\n1\n#DIV/0!\n", "line 3: '#DIV/0!'"),
    ("x,k\nrod,rod\n1,2\n", "if line 2 holds units"), ("x;k\n0,5;1.200,5\n", "marks between thousands"),
    ("1,2\n3,4\n", "needs a line of names"), ("x,kk\n1,2\n", "did you mean")])
def test_a_doubtful_csv_is_refused_by_line(text, words, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert words in numbers(tmp_path, 'tufa.read_csv("a.csv").k', status=2)


@pytest.mark.parametrize("seed", range(8))
def test_random_tables_come_back_exactly(seed, tmp_path):
    draw = random.Random(seed)
    values = [draw.uniform(-1, 1) * 10.0 ** draw.randint(-30, 30) for _ in range(200)]
    separator, mark = draw.choice([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", "."), ("|", ".")])
    rows = [f"n{separator}k"] + [f"{i}{separator}{value!r}".replace(".", mark) for i, value in enumerate(values)]
    text = draw.choice(["\n", "\r\n", "\r"]).join(rows)
    (tmp_path / "a.csv").write_bytes(text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32"])))
    done = run_text(tmp_path, 'for _, k in ipairs(require "tufa".read_csv "a.csv".k) do print(("%a"):format(k)) end')
    assert [float.fromhex(word) for word in done.stdout.split()] == values


@pytest.mark.parametrize("saved", [ECLIPSE.encode(), ECLIPSE.lower().encode("utf-16"),
                                   ("-- \xb5m\n" + ECLIPSE).replace("\n", "\r\n").encode("cp1252")])
def test_eclipse(saved, tmp_path):
    (tmp_path / "a.inc").write_bytes(saved)
    assert numbers(tmp_path, 'tufa.read_eclipse("a.inc", "PERMX", 2)') == [3, 3, 60, 8]


@pytest.mark.parametrize("text, words", [
    ("PERMX\n1 2\n", "line 1: PERMX has no /"), ("PERMX\n1 2* /\n", "line 2: '2*' leaves values to a default"),
    ("PERMX\n1,5 /\n", "line 2: '1,5' is not a number"), ("PERMY\n1 /\n", "did you mean 'PERMY'"),
    ("PERMX\n1 /\nMULTIREG\n PERMX 2 /\n/\n", "line 4: MULTIREG is not supported"),
    ("PERMX\n1 /\nPERMX\n2 /\n", "line 3: PERMX is given again")])
def test_a_doubtful_keyword_file_is_refused_by_line(text, words, tmp_path):
    (tmp_path / "a.inc").write_text(text)
    assert words in numbers(tmp_path, 'tufa.read_eclipse("a.inc", "PERMX", 1)', status=2)


def test_a_unit_must_be_stated(tmp_path):
    (tmp_path / "a.inc").write_text(ECLIPSE)
    assert "the unit" in numbers(tmp_path, 'tufa.read_eclipse("a.inc", "PERMX")', status=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_script_saved_on_windows(encoding, tmp_path):
    (tmp_path / "helper.lua").write_bytes('return "°C"\r\n'.encode(encoding))
    (tmp_path / "s.lua").write_bytes('-- 20 °C\r\nprint((require "helper"))\r\nerror "here"\r\n'.encode(encoding))
    done = tufa("run", tmp_path / "s.lua", status=2)
    assert done.stdout == "°C\n" and "s.lua:3: here" in done.stderr


SQUARE = "tufa.model { mesh = tufa.mesh.rectangle { size = { 2, 2 }, cells = { 6, 6 } } }"


def centroids(folder):
    return np.array([numbers(folder, f'{SQUARE}:values "{axis}"') for axis in "xy"]).T


def test_a_grid_maps_onto_a_mesh(tmp_path):
    x, y = centroids(tmp_path).T
    grid = "values = { 0, 0, 0, 0, 1, 2, 3, 4 }, cells = { 2, 2 }, layer = 2, top_first = true"
    assert numbers(tmp_path, f"{SQUARE}:values(tufa.by_grid {{ {grid}, size = {{ 2, 2 }} }})") == \
        list(1 + (x > 1) + 2 * (y < 1))
    assert "outside the grid" in numbers(tmp_path, f"{SQUARE}:values(tufa.by_grid {{ {grid}, size = {{ 1, 2 }} }})",
                                         status=2)


@pytest.mark.parametrize("neighbours", [1, 4])
def test_scattered_points_agree_with_a_search_of_them_all(neighbours, tmp_path):
    table = np.random.default_rng(1).uniform(0, 2, (300, 3))
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header="x,y,values", comments="")
    squares = ((centroids(tmp_path)[:, None] - table[:, :2]) ** 2).sum(2)
    nearest = np.argsort(squares)[:, :neighbours]
    weights = 1 / np.take_along_axis(squares, nearest, 1)
    found = numbers(tmp_path, f"""(function(t) return {SQUARE}:values(tufa.by_points {{
        x = t.x, y = t.y, values = t.values, neighbours = {neighbours} }}) end)(tufa.read_csv "a.csv")""")
    assert found == pytest.approx((weights * table[nearest, 2]).sum(1) / weights.sum(1))


def test_a_time_table_from_a_csv_file(tmp_path):
    (tmp_path / "a.csv").write_text("day;rate\n0;1\n2;3,5\n")
    done = run_text(tmp_path, f"""
        local tufa = require "tufa"
        local log, model = tufa.read_csv("a.csv", {{ units = {{ day = 86400 }} }}), {SQUARE}
        model:define {{ rate = tufa.time_table(log.day, log.rate) }}:step(function() end, 86400)
        print(model:mean "rate")
        """)
    assert float(done.stdout) == pytest.approx(2.25)


@needs_reference_data
@pytest.mark.heavy
@pytest.mark.parametrize("case", [["model=1"], pytest.param(["model=2", "layer=1"], marks=pytest.mark.slow),
                                  pytest.param(["model=2", "layer=2"], marks=pytest.mark.slow)], ids=" ".join)
def test_spe10(case, tmp_path):
    tufa("run", ROOT / "scripts" / "benchmarks" / "spe10.lua", "data=spe10", *case, "--out", tmp_path,
         cwd=REFERENCE_DATA)
    assert_balanced(read_summary(tmp_path))


def test_names_units_dates_and_totals(tmp_path):
    (tmp_path / "a.csv").write_text(DATED_CSV)
    done = run_text(tmp_path, """
        local log, names, units = require "tufa".read_csv "a.csv"
        print(table.concat(names, " "), units.rate, table.concat(log.well, " "))
        print(log.date[2], #log.rate, log["m3/d"][1])""")
    assert done.stdout.split() == ["well", "date", "rate", "m3/d", "North", "South", str(30.5 * 86400), "2", "1.5"]
    assert "from line 5 it has totals" in done.stderr
    assert numbers(tmp_path, 'tufa.read_csv("a.csv", { keep_totals = true }).rate') == [1.5, 2, 3.5]


@pytest.mark.parametrize("text, values", [
    ("well\tk\nA 1\t1.5\nB\t2\n", [1.5, 2]), ("Survey 7, by hand\nwell;k\nA;1,5\nB;2\n", [1.5, 2]),
    ("well k\nA 1.5\nB 2\n", [1.5, 2]), ("well,k\nA,1\nB,2\n,3\n", [1, 2]), ("well,k\nA,1\nB,2\n,4\n", [1, 2, 4]),
    ("x,k\n[m],[mD]\n0,1\n1,2\nSum,3\nMean,1.5\n", [1, 2]), ("x,k\nm,1\n0,5\n", [5]),
    ("Heads\n2024-03-01\n\nk,2024-01-01,2024-02-01\n5,1,2\n", [5]), ("well,date,k\nA,2024-01-01,7\n", [7]),
    ("Pump test, well 3\nt,k\n0,5\n", [5])])
def test_tables_with_words_in_them(text, values, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert numbers(tmp_path, 'tufa.read_csv("a.csv").k') == values


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M:%S", "%d/%m/%Y",
                                  "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y", "%B %d, %Y", "%Y-%m-%d %H:%M%z"])
def test_dates_agree_with_pythons(form, tmp_path):
    draw, zone = random.Random(form), timezone(timedelta(hours=-3.5 * ("%z" in form)))
    texts = [datetime.fromtimestamp(draw.randint(-3 * 10 ** 9, 5 * 10 ** 9), zone).strftime(form) for _ in range(100)]
    (tmp_path / "a.csv").write_text("when,k\n" + "".join(f'"{text}",1\n' for text in texts))
    found = numbers(tmp_path, 'tufa.read_csv("a.csv", { time_origin = "1970-01-01" }).when')
    read = [datetime.strptime(text, form) for text in texts]
    assert found == [when.replace(tzinfo=when.tzinfo or zone).timestamp() for when in read]


@pytest.mark.parametrize("dates, words", [
    ("01/01/2024 01/02/2024", "line 3: '01/02/2024' under 'when' may have its day"),
    ("13/01/2024 01/13/2024", "no day of the calendar"), ("2023-02-28 2023-02-29", "no day of the calendar"),
    ("01/02/24 02/02/24", "four digits"), ("2024-01-01 soon", "is not a date")])
def test_a_doubtful_date_is_refused(dates, words, tmp_path):
    (tmp_path / "a.csv").write_text("when,k\n" + "".join(f"{date},1\n" for date in dates.split()))
    assert words in numbers(tmp_path, 'tufa.read_csv("a.csv").when', status=2)


def test_the_order_and_the_origin_of_dates(tmp_path):
    (tmp_path / "a.csv").write_text("when,k\n01/01/2024,1\n01/02/2024,1\n")
    (tmp_path / "b.csv").write_text("when,k\n2024-01-03,1\n")
    assert numbers(tmp_path, 'tufa.read_csv("a.csv", { date_order = "mdy" }).when') == [0, 86400]
    done = run_text(tmp_path, """local read = require "tufa".read_csv
        print(read("a.csv", { date_order = "dmy" }).when[2], read "b.csv".when[1])""")
    assert float(done.stdout.split()[0]) == 31 * 86400 and "2 days apart" in done.stderr


def test_a_raster_lies_where_its_header_says(tmp_path):
    (tmp_path / "a.asc").write_text(RASTER)
    model = "tufa.model { mesh = tufa.mesh.rectangle { x = { 100, 110, 120, 130 }, y = { 200, 210, 220 } } }"
    grid = 'tufa.by_grid(tufa.read_grid("a.asc", { unit = 2, no_data = 0 }))'
    assert numbers(tmp_path, f"{model}:values({grid})")[::2] == [8, 0, 13, 2, 4, 6]
    assert "no_data" in numbers(tmp_path, f'{model}:values(tufa.by_grid(tufa.read_grid "a.asc"))', status=2)


@pytest.mark.parametrize("kind, order", [("<f8", "C"), (">f4", "F"), ("<i8", "F"), ("u1", "C")])
def test_an_array_of_numpy_has_x_last(kind, order, tmp_path):
    array = np.array(np.random.default_rng(1).integers(0, 200, (5, 6, 7)), kind, order=order)
    np.save(tmp_path / "a.npy", array)
    model = "tufa.model { mesh = tufa.mesh.box { size = { 7, 6, 5 }, cells = { 7, 6, 5 } } }"
    found = numbers(tmp_path, f'{model}:values(tufa.by_grid(tufa.read_grid("a.npy", {{ size = {{ 7, 6, 5 }} }})))')
    assert found[::6] == list(array.ravel())

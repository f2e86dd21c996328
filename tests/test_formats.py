"""Formats and outputs from outside, on the public headers alone. docs/plugins.md has a mesh reader."""
from support import compile_to, on_path, run_text, tufa

MODEL = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 4, cells = 2 } }
model:define { u = function(s) return s.x + s.t end }
"""
WRITER = r"""#include <tufa/output.h>
static tufa_status write(FILE *stream, const tufa_snapshot *s) {
  for (int cell = 0; cell < s->cell_count; cell++)
    fprintf(stream, "%s %g\n", s->fields[0].name, s->fields[0].values[cell]);
  return s->time < 5 ? TUFA_OK : TUFA_FAILED;
}
static tufa_status write_index(FILE *stream, int count, const tufa_snapshot_entry *entries) {
  for (int i = 0; i < count; i++) fprintf(stream, "%g %s\n", entries[i].time, entries[i].file);
  return TUFA_OK;
}
TUFA_SNAPSHOT_WRITER(.ending = ".txt", .write = write, .index_ending = ".list", .write_index = write_index);"""


def run_to(folder, end, format_name, *arguments, **options):
    run = f'model:run {{ step = {{}}, to = {end}, output = {{ fields = {{ "u" }}, formats = {{ "{format_name}" }} }} }}'
    return run_text(folder, MODEL + run, *arguments, env=on_path(folder), **options)


def test_a_snapshot_writer(tmp_path):
    compile_to(tmp_path / "plain-writer.so", WRITER)
    run_to(tmp_path, 2, "plain")
    run_to(tmp_path, 3, "./plain-writer.so", "--resume")
    out = tmp_path / "out"
    assert (out / "fields-0001.txt").read_text() == "u 3\nu 5\n" and (out / "fields-0001.vtu").exists()
    assert (out / "fields.list").read_text() == "0 fields-0000.txt\n2 fields-0001.txt\n3 fields-0002.txt\n"
    assert "plain-writer" not in tufa("plugins", env=on_path(tmp_path)).stderr


def test_a_writer_that_fails_is_named_and_leaves_no_part_of_a_file(tmp_path):
    compile_to(tmp_path / "plain-writer.so", WRITER)
    assert "plain-writer.so: its hook 'write' failed" in run_to(tmp_path, 9, "plain", status=1).stderr
    assert not list((tmp_path / "out").glob("fields-0001.txt*"))


def test_an_unknown_format(tmp_path):
    assert "unknown snapshot format 'vtk'; did you mean 'vtu'?" in run_to(tmp_path, 1, "vtk", status=2).stderr


def test_a_plotter(tmp_path):
    compile_to(tmp_path / "text-plotter.so", r"""#include <tufa/output.h>
        static tufa_status lines(FILE *stream, const char *ending, const tufa_line_plot *plot) {
          fprintf(stream, "%g", plot->series[0].y[1]);
          return TUFA_OK;
        }
        static tufa_status field(FILE *stream, const char *ending, const tufa_field_plot *plot) {
          fprintf(stream, "%s at %s: %g", plot->scale.label, plot->title, plot->values[0] + plot->values[1]);
          return TUFA_OK;
        }
        TUFA_PLOTTER(.endings = (const char *const[]){".txt", NULL}, .draw_lines = lines, .draw_field = field);""")
    run_text(tmp_path, MODEL + """model:plot("u.txt", "u") model:plot("u.png", "u")
        tufa.plot("line.txt", { { x = { 0, 1 }, y = { 5, 6 } } })""", env=on_path(tmp_path))
    assert (tmp_path / "out" / "u.txt").read_text() == "u at t = 0 s: 4"
    assert (tmp_path / "out" / "line.txt").read_text() == "6" and (tmp_path / "out" / "u.png").exists()


def test_a_reporter(tmp_path):
    compile_to(tmp_path / "short-reporter.so", r"""#include <tufa/output.h>
        static tufa_status report(FILE *stream, const tufa_finished_run *run) {
          TUFA_SCRATCH(scratch);
          const tufa_snapshot *s;
          TUFA_TRY(tufa_read_snapshot(&scratch, tufa_pool_format(&scratch, "%s/fields-0001.vtu", run->folder), &s));
          fprintf(stream, "%g", s->fields[0].values[1]);
          return TUFA_OK;
        }
        TUFA_REPORTER(.ending = ".md", .report_run = report);""")
    run_to(tmp_path, 2, "vtu")
    assert (tmp_path / "out" / "report.md").read_text() == "5" and (tmp_path / "out" / "report.html").exists()


def test_a_file_that_no_reader_knows(tmp_path):
    (tmp_path / "site.dat").write_text("1 2 3")
    assert "has readers for: eclipse, exodus, gmsh, vtk, vtu" in tufa("mesh", tmp_path / "site.dat", status=2).stderr

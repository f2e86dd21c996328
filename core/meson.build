# The folders are layers, listed from the bottom. Each includes only those before it.
core_sources = files(
  'base/error.c',
  'base/files.c',
  'base/guard.c',
  'base/home.c',
  'base/json.c',
  'base/log.c',
  'base/names.c',
  'base/options.c',
  'base/pages.c',
  'base/pool.c',
  'base/profile.c',
  'base/ranks.c',
  'base/shared_object.c',
  'base/signals.c',
  'base/text.c',
  'base/threads.c',
  'base/tuple_map.c',
  'base/value.c',
  'base/warnings.c',
  'mesh/build.c',
  'mesh/distribute.c',
  'mesh/geometry.c',
  'mesh/grid.c',
  'mesh/groups.c',
  'mesh/mesh_file.c',
  'mesh/parallel.c',
  'mesh/patches.c',
  'mesh/refine.c',
  'mesh/shapes.c',
  'mesh/tasks.c',
  'space/basis.c',
  'space/quadrature.c',
  'space/sharing.c',
  'space/space.c',
  'archive/archive.c',
  'field/arrangement.c',
  'field/by_region.c',
  'field/c_law.c',
  'field/derivative.c',
  'field/difference.c',
  'field/evaluate.c',
  'field/events.c',
  'field/field.c',
  'field/from_value.c',
  'field/gradient.c',
  'field/input.c',
  'field/law.c',
  'field/memory.c',
  'field/names.c',
  'field/program.c',
  'field/query.c',
  'field/random.c',
  'field/shape.c',
  'field/stored.c',
  'field/time_mean.c',
  'field/time_table.c',
  'algebra/anderson.c',
  'algebra/assembly.c',
  'algebra/cholmod.c',
  'algebra/direct.c',
  'algebra/fallback.c',
  'algebra/iterative.c',
  'algebra/klu.c',
  'algebra/line_search.c',
  'algebra/ordering.c',
  'algebra/panels.c',
  'algebra/prune.c',
  'algebra/residual.c',
  'algebra/sparse.c',
  'algebra/subspaces.c',
  'algebra/sundials.c',
  'algebra/supernodal.c',
  'algebra/triangle.c',
  'model/describe.c',
  'model/field_options.c',
  'model/hooks.c',
  'model/identity.c',
  'model/instance.c',
  'model/model.c',
  'model/report.c',
  'model/services.c',
  'toolkit/bdf.c',
  'toolkit/bounds.c',
  'toolkit/conditions.c',
  'toolkit/dispersion.c',
  'toolkit/equation.c',
  'toolkit/equation_matrix.c',
  'toolkit/exponential.c',
  'toolkit/jacobian.c',
  'toolkit/limiter.c',
  'toolkit/monotone.c',
  'toolkit/newton.c',
  'toolkit/ode.c',
  'toolkit/own_terms.c',
  'toolkit/past_data.c',
  'toolkit/projection.c',
  'toolkit/release.c',
  'toolkit/scalar.c',
  'toolkit/sparse_newton.c',
  'toolkit/system.c',
  'output/folder.c',
  'output/history.c',
  'output/pictures.c',
  'output/plan.c',
  'output/reports.c',
  'output/results.c',
  'output/snapshots.c',
  'output/summary.c',
  'schedule/attempt.c',
  'schedule/carried.c',
  'schedule/checkpoint.c',
  'schedule/gauge.c',
  'schedule/iterate.c',
  'schedule/local_error.c',
  'schedule/progress.c',
  'schedule/review.c',
  'schedule/run.c',
  'schedule/signal.c',
  'schedule/stage.c',
  'schedule/start.c',
  'schedule/stepper.c',
  'schedule/stepper_setup.c',
  'schedule/subcycle.c',
  'schedule/survey.c',
  'lua/compiled.c',
  'lua/convert.c',
  'lua/function.c',
  'lua/locate.c',
  'lua/mesh_api.c',
  'lua/model_api.c',
  'lua/parameter_api.c',
  'lua/plot_api.c',
  'lua/process_api.c',
  'lua/query_api.c',
  'lua/script.c',
  'lua/system_api.c',
  'cli/dispatch.c',
  'cli/flags.c',
  'cli/mesh.c',
  'cli/run.c',
)

# Debian 12 has no pkg-config files for SuiteSparse or SUNDIALS.
suitesparse = declare_dependency(
  compile_args: ['-isystem', get_option('suitesparse_include')],
  dependencies: [cc.find_library('cholmod'), cc.find_library('klu'), cc.find_library('lapack'), cc.find_library('blas')],
)
sundials = [
  cc.find_library('sundials_cvode'),
  cc.find_library('sundials_kinsol'),
  cc.find_library('sundials_nvecserial'),
  cc.find_library('sundials_core', required: false), # from version 7
]
# From version 7, a SUNDIALS that was built with MPI uses it in the headers of its serial parts too.
sundials_config = '#include <sundials/sundials_config.h>'
sundials_major = cc.get_define('SUNDIALS_VERSION_MAJOR', prefix: sundials_config).to_int()
if sundials_major >= 7 and cc.get_define('SUNDIALS_MPI_ENABLED', prefix: sundials_config) == '1'
  sundials += dependency('mpi', language: 'c', include_type: 'system')
endif
jansson = dependency('jansson', version: '>=2.13')
libdeflate = dependency('libdeflate')
hdf5 = dependency('hdf5-serial', 'hdf5', method: 'pkg-config', include_type: 'system')
core_dependencies = [
  libm, openmp, suitesparse, sundials, dependency('threads'),
  cc.find_library('dl', required: false),
  dependency('lua5.4', 'lua-5.4', 'lua54', 'lua', version: ['>=5.4', '<5.5'], include_type: 'system'),
  jansson, libdeflate, hdf5,
]

public_headers = include_directories('include')
core_headers = [public_headers, include_directories('.')]

libtufa = shared_library('tufa', core_sources,
  c_args: [
    '-DTUFA_VERSION="@0@"'.format(meson.project_version()),
    '-DTUFA_LIBDIR="@0@"'.format(get_option('libdir')),
    '-DTUFA_DATADIR="@0@"'.format(get_option('datadir')),
  ],
  include_directories: core_headers,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  soversion: 1,
  install: true,
)
install_subdir('include/tufa', install_dir: get_option('includedir'))
install_subdir('lua/tufa', install_dir: share_folder / 'lua')

# All that a plugin may see.
plugin_api = declare_dependency(include_directories: public_headers, link_with: libtufa)

# The installed file finds the tree from its own place, so the tree can move.
prefix = '${pcfiledir}/..'
foreach part : get_option('libdir').split('/')
  prefix += '/..'
endforeach
configure_file(input: 'tufa.pc.in', output: 'tufa.pc',
  configuration: {
    'version': meson.project_version(),
    'program': prefix / 'bin/tufa',
    'libdir': '${pcfiledir}/..',
    'includedir': prefix / get_option('includedir'),
  },
  install_dir: get_option('libdir') / 'pkgconfig',
)
subdir('uninstalled')

# The folders are layers, listed from the bottom. Each includes only those before it.
core_sources = files(
  'base/error.c',
  'base/files.c',
  'base/home.c',
  'base/json.c',
  'base/log.c',
  'base/names.c',
  'base/pages.c',
  'base/pool.c',
  'base/profile.c',
  'base/ranks.c',
  'base/signals.c',
  'base/text.c',
  'base/threads.c',
  'base/tuple_map.c',
  'base/value.c',
  'mesh/build.c',
  'mesh/distribute.c',
  'mesh/geometry.c',
  'mesh/gmsh.c',
  'mesh/grid.c',
  'mesh/groups.c',
  'mesh/mesh_file.c',
  'mesh/parallel.c',
  'mesh/refine.c',
  'mesh/shapes.c',
  'mesh/tasks.c',
  'mesh/vtu_arrays.c',
  'mesh/vtu_reader.c',
  'space/basis.c',
  'space/quadrature.c',
  'space/sharing.c',
  'space/space.c',
  'archive/archive.c',
  'field/by_region.c',
  'field/evaluate.c',
  'field/field.c',
  'field/from_value.c',
  'field/input.c',
  'field/law.c',
  'field/memory.c',
  'field/names.c',
  'field/program.c',
  'field/query.c',
  'field/random.c',
  'field/shape.c',
  'field/stored.c',
  'field/time_table.c',
  'algebra/anderson.c',
  'algebra/assembly.c',
  'algebra/cholmod.c',
  'algebra/direct.c',
  'algebra/iterative.c',
  'algebra/klu.c',
  'algebra/ordering.c',
  'algebra/panels.c',
  'algebra/prune.c',
  'algebra/residual.c',
  'algebra/sparse.c',
  'algebra/subspaces.c',
  'algebra/triangle.c',
  'model/c_law.c',
  'model/describe.c',
  'model/identity.c',
  'model/instance.c',
  'model/loader.c',
  'model/model.c',
  'model/options.c',
  'model/report.c',
  'model/services.c',
  'toolkit/bdf.c',
  'toolkit/conditions.c',
  'toolkit/dispersion.c',
  'toolkit/equation.c',
  'toolkit/equation_matrix.c',
  'toolkit/exponential.c',
  'toolkit/limiter.c',
  'toolkit/newton.c',
  'toolkit/ode.c',
  'toolkit/projection.c',
  'toolkit/scalar.c',
  'toolkit/system.c',
  'plot/figure.c',
  'plot/lines.c',
  'plot/map.c',
  'plot/overlay.c',
  'plot/section.c',
  'output/folder.c',
  'output/history.c',
  'output/page.c',
  'output/plan.c',
  'output/report.c',
  'output/report_maps.c',
  'output/results.c',
  'output/summary.c',
  'output/vtu.c',
  'schedule/checkpoint.c',
  'schedule/iterate.c',
  'schedule/progress.c',
  'schedule/run.c',
  'schedule/stage.c',
  'schedule/stepper.c',
  'schedule/subcycle.c',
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
  'cli/mesh.c',
  'cli/run.c',
)

# Debian 12 has no pkg-config files for SuiteSparse or SUNDIALS.
suitesparse = declare_dependency(
  compile_args: ['-isystem', get_option('suitesparse_include')],
  dependencies: [cc.find_library('cholmod'), cc.find_library('klu')],
)
sundials = [
  cc.find_library('sundials_cvode'),
  cc.find_library('sundials_kinsol'),
  cc.find_library('sundials_nvecserial'),
  cc.find_library('sundials_core', required: false), # from version 7
]
hdf5 = dependency('hdf5-serial', 'hdf5', method: 'pkg-config', include_type: 'system')
core_dependencies = [
  libm, openmp, suitesparse, sundials, dependency('threads'),
  cc.find_library('dl', required: false),
  dependency('lua5.4', 'lua-5.4', 'lua54', 'lua', version: ['>=5.4', '<5.5'], include_type: 'system'),
  dependency('cairo', include_type: 'system'),
  dependency('jansson', version: '>=2.13'),
  dependency('libdeflate'),
  dependency('expat'),
  hdf5,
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

petsc = dependency('petsc', 'PETSc', version: '>=3.18', required: get_option('petsc'), include_type: 'system')
mpi = dependency('mpi', language: 'c', required: get_option('petsc'), include_type: 'system')
if petsc.found() and mpi.found()
  shared_module('tufa-petsc',
    'base/pages.c', 'petsc/backend.c', 'petsc/galerkin.c', 'petsc/krylov.c', 'petsc/matrix.c',
    name_prefix: '',
    include_directories: core_headers,
    dependencies: [petsc, mpi],
    link_with: libtufa,
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: private_folder,
  )
endif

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

project('tufa', 'c',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'buildtype=release', 'warning_level=2', 'b_ndebug=false'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-fno-math-errno',
  # Hooks have fixed signatures, and option tables leave most members at zero.
  '-Wno-unused-parameter', '-Wno-missing-field-initializers',
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
  # A simd pragma is a hint, and clang warns where it does not take one.
  cc.get_supported_arguments('-Wshadow=local', '-Wno-pass-failed'),
  language: 'c',
)
libm = cc.find_library('m')
openmp = dependency('openmp')

private_folder = get_option('libdir') / 'tufa'
share_folder = get_option('datadir') / 'tufa'

subdir('core')
subdir('plugins')
subdir('physics')
subdir('share')
install_subdir('docs', install_dir: get_option('datadir') / 'doc/tufa', strip_directory: true)
install_subdir('scripts/examples', install_dir: share_folder)
install_subdir('scripts/verification', install_dir: share_folder)

tufa = executable('tufa', 'core/cli/main.c',
  include_directories: core_headers,
  link_with: libtufa,
  install: true,
  install_rpath: get_option('rpath') ? '$ORIGIN/..' / get_option('libdir') : '',
)

# The program finds its Lua modules and meshes through this file.
configure_file(input: 'core/source-folder.in', output: 'source-folder',
  configuration: {'source': meson.project_source_root()})

# The Python package finds the library from its own place, in the build as in an installed tree.
custom_target('python',
  input: python_package,
  output: 'python.stamp',
  command: ['install', '-D', '-m', '644', '-t', '@OUTDIR@/python/tufa', '@INPUT@'],
  capture: true,
  build_by_default: true,
)

if get_option('tests')
  subdir('tests')
endif

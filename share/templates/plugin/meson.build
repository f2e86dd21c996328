project('@NAME@', 'c',
  # The Tufa that wrote this project. For another: meson setup build -Dpkg_config_path=...
  default_options: ['buildtype=release', 'pkg_config_path=@PKG_CONFIG@'],
)

tufa = dependency('tufa')
plugin = shared_module('@NAME@', 'plugin.c',
  name_prefix: '',
  dependencies: tufa,
  gnu_symbol_visibility: 'hidden',
)

program = find_program(tufa.get_variable('program'))
path = {'TUFA_PLUGIN_PATH': meson.current_build_dir()}
test('exact solution', program, args: ['run', '--overwrite', files('test.lua')], env: path, depends: plugin)
test('rollback, restart and ranks', program, args: ['check-plugin', files('example.lua')], env: path, depends: plugin)

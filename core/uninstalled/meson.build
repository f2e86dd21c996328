# Lets a plugin build against a Tufa that is not installed.
configure_file(input: '../tufa.pc.in', output: 'tufa.pc',
  configuration: {
    'version': meson.project_version(),
    'program': meson.project_build_root() / 'tufa',
    'libdir': meson.project_build_root() / 'core',
    'includedir': meson.project_source_root() / 'core/include',
  },
)

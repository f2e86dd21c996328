# The unit tests reach inside the library, so they link its objects. pytest runs them.
executable('unit', 'unit/main.c', 'unit/test_algebra.c', 'unit/test_spaces.c',
  objects: libtufa.extract_all_objects(recursive: true),
  include_directories: core_headers,
  dependencies: [core_dependencies, dependency('cmocka')],
)

# scripts/fuzz.sh builds it, with clang.
if get_option('fuzz')
  runtime = run_command(cc.cmd_array(), '-print-runtime-dir', check: true).stdout().strip()
  executable('fuzz', 'fuzz/fuzz.c',
    objects: libtufa.extract_all_objects(recursive: true),
    include_directories: core_headers,
    dependencies: core_dependencies,
    link_args: [runtime / 'libclang_rt.fuzzer_no_main-' + host_machine.cpu_family() + '.a', '-lstdc++'],
    export_dynamic: true,
  )
  configure_file(input: '../core/source-folder.in', output: 'source-folder',
    configuration: {'source': meson.project_source_root()})
endif

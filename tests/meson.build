# The unit tests reach inside the library, so they link its objects. pytest runs them.
executable('unit', 'unit/main.c', 'unit/test_algebra.c', 'unit/test_spaces.c',
  objects: libtufa.extract_all_objects(recursive: true),
  include_directories: core_headers,
  dependencies: [core_dependencies, dependency('cmocka')],
)

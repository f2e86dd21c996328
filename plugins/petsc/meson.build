petsc = dependency('petsc', 'PETSc', version: '>=3.18', required: get_option('petsc'), include_type: 'system')
mpi = dependency('mpi', language: 'c', required: get_option('petsc'), include_type: 'system')
if not petsc.found() or not mpi.found()
  subdir_done()
endif

# Tufa hands PETSc arrays of doubles.
petsc_config = '#include <petscconf.h>'
is_complex = cc.get_define('PETSC_USE_COMPLEX', prefix: petsc_config, dependencies: petsc) != ''
is_double = cc.get_define('PETSC_USE_REAL_DOUBLE', prefix: petsc_config, dependencies: petsc) != ''
if is_complex or not is_double
  error('this PETSc has', is_complex ? 'complex scalars,' : 'another precision,',
    'and Tufa needs real doubles. Put another on PKG_CONFIG_PATH, or add -Dpetsc=disabled.')
endif

shared_module('tufa-petsc', 'backend.c', 'galerkin.c', 'krylov.c', 'matrix.c',
  name_prefix: '',
  dependencies: [plugin_api, petsc, mpi],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: private_folder,
)

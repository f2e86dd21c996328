# Each plugin sees the public headers and nothing else, like anyone else's.
plugin_sources = {
  'poroelastic': ['plugin.c', 'supports.c', 'rigid_motion.c', 'moduli.c', 'stiffness.c', 'loads.c',
    'springs.c', 'stress.c', 'derived.c', 'plates.c', 'cementation.c', 'bubbles.c', 'overlaps.c', 'checks.c',
    'inelastic.c', 'points.c', 'tangents.c', 'newton.c', 'load_path.c', 'compliance.c', 'softening.c'],
  'mixed-darcy': ['plugin.c', 'hybrid.c', 'join.c', 'solve.c', 'storage.c', 'point_values.c',
    'boundary.c', 'linear_law.c', 'closed_bodies.c', 'rings.c', 'buoyancy.c', 'bounds.c', 'expansion.c', 'lag.c',
    'wells.c', 'well_controls.c', 'well_path.c', 'well_head.c', 'well_index.c',
    'near_field.c', 'walls.c', 'well_rates.c'],
  'eg-transport': ['plugin.c', 'solute.c'],
  'calcite-chemistry': ['plugin.c'],
  'geochemistry': ['plugin.c', 'options.c', 'system.c', 'solvent.c', 'gas.c', 'volumes.c', 'activity.c', 'pitzer.c',
    'medium.c', 'balances.c', 'speciation.c', 'assemblage.c', 'waters.c', 'readings.c', 'limits.c', 'cells.c',
    'batch.c', 'kinetics.c', 'stiffness.c', 'guess.c', 'miss.c', 'coupling.c'],
  'heat': ['heat.c'],
  'reactions': ['plugin.c', 'kinetics.c', 'splitting.c'],
  'equations': ['plugin.c', 'tape.c', 'samples.c', 'patches.c', 'vertices.c', 'faces.c', 'advection.c',
    'boundary.c', 'cells.c', 'system.c', 'solve.c', 'bounds.c', 'repair.c', 'step.c', 'steady.c', 'local.c', 'results.c'],
}

foreach name, names : plugin_sources
  sources = []
  foreach source : names
    sources += name / source
  endforeach
  shared_module(name, sources,
    name_prefix: '',
    dependencies: [plugin_api, libm, openmp],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: private_folder / 'plugins',
  )
endforeach

subdir('formats')
subdir('petsc')

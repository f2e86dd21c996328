# Each plugin sees the public headers and nothing else, like anyone else's.
plugin_sources = {
  'poroelastic': ['plugin.c', 'supports.c', 'rigid_motion.c', 'weak_form.c'],
  'mixed-darcy': ['plugin.c', 'hybrid.c', 'storage.c',
    'boundary.c', 'closed_bodies.c', 'wells.c', 'well_path.c'],
  'eg-transport': ['plugin.c', 'solute.c', 'dispersion.c'],
  'calcite-chemistry': ['plugin.c'],
}

plugins = []
foreach name, names : plugin_sources
  sources = []
  foreach source : names
    sources += name / source
  endforeach
  plugins += shared_module(name, sources,
    name_prefix: '',
    dependencies: [plugin_api, libm, openmp],
    gnu_symbol_visibility: 'hidden',
  )
endforeach

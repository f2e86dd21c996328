unpackers = [libdeflate, dependency('liblzma'), dependency('liblz4')]

# Each has its sources, and the libraries that it needs.
formats = {
  'gmsh-reader': [files('gmsh/reader.c'), []],
  'vtu-reader': [files('vtu/reader.c', 'vtu/arrays.c', 'vtu/cells.c'), [dependency('expat'), unpackers]],
  'vtk-reader': [files('vtu/legacy.c', 'vtu/legacy_words.c', 'vtu/arrays.c', 'vtu/cells.c'), [unpackers]],
  'exodus-reader': [
    files('exodus/reader.c', 'exodus/header.c', 'exodus/variables.c'),
    [dependency('netcdf', include_type: 'system')],
  ],
  'eclipse-reader': [
    files('eclipse/words.c', 'eclipse/deck.c', 'eclipse/arrays.c', 'eclipse/units.c', 'eclipse/geometry.c',
      'eclipse/pillars.c', 'eclipse/cells.c', 'eclipse/reader.c'),
    [],
  ],
  'foreign-reader': [files('foreign/reader.c'), []],
  'vtu-writer': [files('vtu/writer.c'), [libdeflate]],
  'cairo-plotter': [
    files('figures/arrows.c', 'figures/axis.c', 'figures/contours.c', 'figures/figure.c', 'figures/lines.c',
      'figures/map.c', 'figures/plotter.c', 'figures/shading.c', 'figures/section.c'),
    [dependency('cairo', include_type: 'system')],
  ],
  'html-reporter': [
    files('figures/page.c', 'figures/report.c', 'figures/report_maps.c', 'figures/section.c'),
    [jansson],
  ],
}

foreach name, parts : formats
  shared_module(name, parts[0],
    name_prefix: '',
    dependencies: [plugin_api, libm, parts[1]],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: private_folder / 'formats',
  )
endforeach

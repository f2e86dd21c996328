# Each has its sources, and the libraries that it needs.
formats = {
  'gmsh-reader': [files('gmsh/reader.c'), []],
  'vtu-reader': [files('vtu/reader.c', 'vtu/arrays.c'), [dependency('expat'), libdeflate]],
  'vtu-writer': [files('vtu/writer.c'), [libdeflate]],
  'cairo-plotter': [
    files('figures/figure.c', 'figures/lines.c', 'figures/map.c', 'figures/overlay.c', 'figures/section.c'),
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

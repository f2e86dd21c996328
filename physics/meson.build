law_sources = {
  'channel-laws': ['channel_laws.c'],
  'materials': ['materials/elastic.c', 'materials/von_mises.c', 'materials/drucker_prager.c',
    'materials/cam_clay.c', 'materials/creep.c'],
}

foreach name, sources : law_sources
  shared_module(name, sources,
    name_prefix: '',
    dependencies: [plugin_api, libm],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: private_folder / 'laws',
  )
endforeach
install_subdir(meson.current_source_dir(),
  install_dir: share_folder / 'lua',
  exclude_files: ['meson.build', 'channel_laws.c'],
  exclude_directories: ['materials'],
)

shared_module('channel-laws', 'channel_laws.c',
  name_prefix: '',
  dependencies: [plugin_api, libm],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: private_folder / 'laws',
)
install_subdir(meson.current_source_dir(),
  install_dir: share_folder / 'lua',
  exclude_files: ['meson.build', 'channel_laws.c'],
)

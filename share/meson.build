foreach folder : ['annotations', 'databases', 'lua', 'meshes', 'report', 'templates']
  install_subdir(folder, install_dir: share_folder)
endforeach
install_man('man/tufa.1')
install_data('completion/tufa', install_dir: get_option('datadir') / 'bash-completion/completions')

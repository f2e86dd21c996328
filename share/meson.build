foreach folder : ['annotations', 'databases', 'lua', 'meshes', 'report', 'templates']
  install_subdir(folder, install_dir: share_folder)
endforeach
install_man('man/tufa.1')
install_data('completion/tufa', install_dir: get_option('datadir') / 'bash-completion/completions')

python_package = files(
  'python/tufa/__init__.py',
  'python/tufa/_library.py',
  'python/tufa/_vtu.py',
  'python/tufa/arrays.py',
  'python/tufa/bmi.py',
  'python/tufa/py.typed',
  'python/tufa/results.py',
  'python/tufa/simulation.py',
)
install_data(python_package, install_dir: 'lib/python3/dist-packages/tufa')

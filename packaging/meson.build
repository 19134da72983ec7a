data = get_option('datadir')

install_man(configure_file(input: 'heliosfs.1.in', output: 'heliosfs.1',
  configuration: {
    'VERSION': meson.project_version(),
    'DOCDIR': get_option('prefix') / data / 'doc/heliosfs',
  }))

install_data('completions/heliosfs.bash', rename: 'heliosfs',
  install_dir: data / 'bash-completion/completions')
install_data('completions/heliosfs.zsh', rename: '_heliosfs',
  install_dir: data / 'zsh/site-functions')
install_data('completions/heliosfs.fish', install_dir: data / 'fish/vendor_completions.d')

# Laid out as in the source, so that the links between the pages work.
install_data('../README.md', '../CONTRIBUTING.md', '../LICENSE', install_dir: data / 'doc/heliosfs')
foreach folder : ['docs', 'examples']
  install_subdir('..' / folder, install_dir: data / 'doc/heliosfs')
endforeach

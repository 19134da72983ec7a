data = get_option('datadir')

# The lists of formats in the manual page and the completions come from the registry.
formats = {'edit': [], 'export': [], 'read': []}
foreach line : import('fs').read('../formats/registry.def').split('\n')
  if line.startswith('FORMAT(')
    words = line.split('(')[1].split(')')[0].replace('_', '-').split(', ')
    formats += {words[1]: formats[words[1]] + words[0]}
  endif
endforeach
values = {
  'VERSION': meson.project_version(),
  'DOCDIR': get_option('prefix') / data / 'doc/heliosfs',
}
foreach key, names : {'FORMATS': formats['edit'], 'EXPORTS': formats['export']}
  values += {
    key: ' '.join(names),
    'MAN_' + key: '\\fB' + '\\fR, \\fB'.join(names).replace('-', '\\-') + '\\fR',
  }
endforeach

install_man(configure_file(input: 'heliosfs.1.in', output: 'heliosfs.1', configuration: values))
foreach shell, place : {
  'bash': ['bash-completion/completions', 'heliosfs'],
  'zsh': ['zsh/site-functions', '_heliosfs'],
  'fish': ['fish/vendor_completions.d', 'heliosfs.fish'],
}
  configure_file(input: 'completions/heliosfs.' + shell, output: place[1], configuration: values,
    install_dir: data / place[0])
endforeach

# Laid out as in the source, so that the links between the pages work.
install_data('../README.md', '../CONTRIBUTING.md', '../LICENSE', install_dir: data / 'doc/heliosfs')
foreach folder : ['docs', 'examples']
  install_subdir('..' / folder, install_dir: data / 'doc/heliosfs')
endforeach

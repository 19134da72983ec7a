#compdef heliosfs
# Completion for heliosfs(1). The helpers use the locals of _heliosfs.

_heliosfs_commands() {
    _describe -t commands command subcommands
}

_heliosfs_options() {
    local -a names=(
        'list_all:also list by-id and .heliosfs'
        'nobackup:keep no copy of the source before a removal'
    )
    local -a unfinished=(
        'cache=:memory for loaded columns and their text'
        'undo=:memory for the undo history'
    )
    compset -P '*,'
    if [[ $command == mount ]]; then
        names+=(
            'ro:refuse edits'
            'rw:allow edits'
            'allow_other:let every user use the mount'
            'allow_root:let root use the mount'
            'auto_unmount:unmount if the daemon is killed'
            'default_permissions:have the kernel check file modes'
        )
        # Those of mount(8) would crowd the list, so they wait for their first letter.
        if [[ -n $PREFIX ]]; then
            names+=(suid nosuid dev nodev exec noexec atime noatime sync async dirsync defaults
                auto noauto user nouser users nousers owner noowner group nogroup nofail _netdev
                relatime norelatime diratime nodiratime strictatime nostrictatime lazytime
                nolazytime iversion noiversion mand nomand symfollow nosymfollow silent loud
                nonempty)
            unfinished+=(context= fscontext= defcontext= rootcontext= user= comment= helper=
                uhelper= x- X-)
        fi
    fi
    _describe -t values option names -qS , -- unfinished -S ''
}

# Lists a folder of the first operand's tree.
_heliosfs_list() {
    $program ls -o list_all -- "${${(Q)line[1]}/#\~\//$HOME/}" "$1" 2>/dev/null
}

_heliosfs_paths() {
    local expl folder=${(M)PREFIX##*/}
    local -a names=(${(f)"$(_heliosfs_list "${(Q)folder}")"})
    local -a known=(graph nodes edges chunks attrs categories by-id .heliosfs refused original
        history derived)
    local -a folders=(${names:*known})
    case $folder in
    *attrs/ | *categories/) folders=() ;;
    *by-id/ | *history/) folders=($names) ;;
    esac
    compset -P '*/'
    _description paths expl 'path in the tree'
    compadd "$expl[@]" -S / -a folders
    compadd "$expl[@]" -- ${names:|folders}
    (( compstate[nmatches] > 0 ))
}

_heliosfs_views() {
    local expl
    _wanted views expl view compadd -S / key where where-edge around
}

_heliosfs_attributes() {
    local expl
    _wanted attributes expl attribute compadd -- ${(f)"$(_heliosfs_list nodes/attrs)"}
}

_heliosfs_encodings() {
    local expl
    _wanted encodings expl encoding compadd -M 'm:{a-z}={A-Z}' -- ${${(f)"$(iconv -l)"}%%/#}
}

_heliosfs_mount_points() {
    local expl
    _wanted mounts expl 'mount point' compadd -- \
        ${(f)"$(findmnt --list --noheadings -t fuse.heliosfs -o TARGET 2>/dev/null)"} ||
        _files -/
}

_heliosfs_first() {
    if (( CURRENT == 2 && ! named )); then
        _heliosfs_commands
        [[ -z $PREFIX ]] || _files
        (( compstate[nmatches] > 0 ))
    else
        _files
    fi
}

# Completes what follows the source of `run`. Fails if the cursor is not there.
_heliosfs_command_line() {
    local -i i=2
    while (( i < CURRENT )) && [[ $words[i] == -* ]]; do
        [[ $words[i] == (-o|--view) ]] && (( i++ ))
        (( i++ ))
    done
    (( i < CURRENT )) || return
    [[ $words[i+1] == -- ]] && (( i + 1 < CURRENT && i++ ))
    shift i words
    (( CURRENT -= i ))
    _normal
    return 0
}

_heliosfs() {
    local -a subcommands=(
        'mount:mount a graph'
        'umount:unmount, and wait for the daemon to end'
        'status:show the state of a mount, and new refusals'
        'log:list the edits of a mount, or the kept versions of a source'
        'undo:take back an edit, or restore a kept copy'
        'redo:make an undone edit again'
        'restore:put back a kept version'
        'run:run a command in the tree as one transaction'
        'ls:list directories of the tree'
        'cat:print files of the tree'
        'put:write standard input to a file of the tree'
        'create:make an empty graph'
        'info:show format and size'
        'check:read every byte and report damage'
        'convert:write a graph in another format'
        'diff:say what changed from one graph to another'
        'merge:merge two changed versions of a graph'
        'textconv:print a graph as stable text'
        'help:explain a command'
    )
    local program=$words[1] command=mount named=0
    if (( CURRENT > 2 && ${subcommands[(I)${(b)words[2]}:*]} )); then
        command=$words[2] named=1
        shift words
        (( CURRENT-- ))
    fi

    local formats='@FORMATS@'
    local source=':source:_files'
    local view='--view=[take this view as the whole graph]:view:_heliosfs_views'
    local -a settings=('*-o+[set options]:option:_heliosfs_options' $view)
    local key='--key=[know nodes by this attribute]:attribute:_heliosfs_attributes'
    local -a takes
    case $command in
    mount) takes=(
        '(-f --foreground)'{-f,--foreground}'[stay in the foreground]'
        '(-r --read-only)'{-r,--read-only}'[refuse edits]'
        $settings ':source:_heliosfs_first' ':mount point:_files -/') ;;
    umount | status) takes=(':mount point:_heliosfs_mount_points') ;;
    log) takes=($source) ;;
    undo | redo) takes=('-n+[so many edits]:count' $source) ;;
    restore) takes=($source ':version') ;;
    run) _heliosfs_command_line && return; takes=($settings $source) ;;
    ls | cat) takes=($settings $source '*:path:_heliosfs_paths') ;;
    put) takes=($settings $source ':path:_heliosfs_paths') ;;
    create) takes=(
        '--directed[make a directed graph]'
        "--format=[the new format]:format:($formats)"
        ':new graph:_files') ;;
    info) takes=('--json[print JSON]' $view $source) ;;
    check) takes=("*$source") ;;
    convert) takes=(
        "--format=[the new format]:format:($formats @EXPORTS@)"
        '--lossy[leave out what the format cannot hold]'
        '--parts=[split each Parquet table into this many files]:count:'
        '--level=[how hard to compress]:level:(0 1 2 3 4 5 6 7 8 9)'
        '--nodes=[a table with a row for each node]:table:_files'
        '--directed[edges point from source to target]'
        '--undirected[edges have no direction]'
        '--source=[the heading of the sources]:heading: '
        '--target=[the heading of the targets]:heading: '
        '--id=[the heading of the ids of the nodes]:heading: '
        '--escaped[a backslash starts an escape]'
        '--no-header[the first row is an edge]'
        '--encoding=[that of both tables]:encoding:_heliosfs_encodings'
        '--decimal=[what comes before a fraction]:mark:(. ,)'
        $view $source ':new graph:_files') ;;
    diff) takes=(
        $key
        '--tolerance=[take numbers this close as equal]:number: '
        '(--json)--stat[only count the changes]'
        '(--stat)--json[print JSON]'
        $view $source $source) ;;
    merge) takes=($key ':base:_files' ':ours:_files' ':theirs:_files') ;;
    textconv) takes=($key $view $source) ;;
    help) takes=(':command:_heliosfs_commands') ;;
    esac
    _arguments -s -S : $takes \
        '(- *)'{-h,--help}'[explain the command]' '(- *)'{-V,--version}'[show the version]'
}

_heliosfs "$@"

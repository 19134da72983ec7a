# shellcheck shell=bash
# Completion for heliosfs(1), for bash-completion. The helpers use the locals of _heliosfs.

_heliosfs_commands=(mount umount status log undo redo restore run ls cat put create info check
    convert diff merge textconv help)

# Offers those of its arguments that continue $cur. Names come from the graph, so it avoids
# compgen -W, which would expand them, and -o filenames, which leaves a $ unquoted.
_heliosfs_offer() {
    local word typed=${cur//[\\\'\"]/} kept=''
    # Readline replaces only what follows the last of these.
    [[ $cur =~ ^(.*[^\\][=:]) ]] && kept=${BASH_REMATCH[1]//\\/}
    for word; do
        [[ $word == "$typed"* && $word != "$kept" ]] || continue
        if [[ $cur != *[\'\"]* ]]; then
            printf -v word %q "${word#"$kept"}"
            COMPREPLY+=("${word//\\,/,}")
        elif [[ $word != *[\\\'\"\$\`!]* ]]; then
            COMPREPLY+=("$word")
        fi
    done
    if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *[/=-] ]]; then
        compopt -o nospace
    fi
}

_heliosfs_flags() {
    local flags=()
    case $command in
    mount) flags=(-f --foreground -r --read-only -o --view) ;;
    run | ls | cat | put) flags=(-o --view) ;;
    create) flags=(--directed --format) ;;
    undo | redo) flags=(-n) ;;
    info) flags=(--json --view) ;;
    convert)
        flags=(--format --lossy --level --parts --nodes --directed --undirected --source --target --id
            --escaped --no-header --encoding --decimal --view)
        ;;
    diff) flags=(--key --tolerance --stat --json --view) ;;
    merge) flags=(--key) ;;
    textconv) flags=(--key --view) ;;
    esac
    _heliosfs_offer "${flags[@]}" -h --help -V --version
}

_heliosfs_options() {
    local last=${cur##*,} options=(list_all nobackup cache= undo=)
    if [[ $command == mount ]]; then
        options+=(ro rw allow_other allow_root auto_unmount default_permissions)
        # Those of mount(8) would crowd the list, so they wait for their first letter.
        [[ $last ]] && options+=(suid nosuid dev nodev exec noexec atime noatime sync async dirsync
            context= fscontext= defcontext= rootcontext= defaults auto noauto user nouser user=
            users nousers owner noowner group nogroup nofail _netdev comment= helper= uhelper= x- X-
            relatime norelatime diratime nodiratime strictatime nostrictatime lazytime nolazytime
            iversion noiversion mand nomand symfollow nosymfollow silent loud nonempty)
    fi
    _heliosfs_offer "${options[@]/#/"${cur%"$last"}"}"
}

_heliosfs_formats() {
    local formats=(@FORMATS@)
    [[ $command == convert ]] && formats+=(@EXPORTS@)
    _heliosfs_offer "${formats[@]}"
}

_heliosfs_encodings() {
    local names
    mapfile -t names < <(iconv -l | sed 's|/*$||')
    [[ $cur == [a-z]* ]] && names=("${names[@],,}")
    _heliosfs_offer "${names[@]}"
}

# _heliosfs_mark_folders FOLDER: adds a slash to those of its entries that are folders.
_heliosfs_mark_folders() {
    local folders='graph|nodes|edges|chunks|attrs|categories|by-id|\.heliosfs|refused|original'
    folders+='|history|derived'
    case $1 in
    *attrs/ | *categories/) cat ;;
    *by-id/ | *history/) sed 's|$|/|' ;;
    *) sed -E "s,^($folders)\$,&/," ;;
    esac
}

# _heliosfs_tree FOLDER PREFIX: offers what is in that folder of the first operand's tree.
_heliosfs_tree() {
    local names source=${operands[0]-}
    source=${source/#\~\//$HOME/}
    mapfile -t names < <("$program" ls -o list_all -- "${source//[\\\'\"]/}" "$1" 2>/dev/null |
        _heliosfs_mark_folders "$1")
    _heliosfs_offer "${names[@]/#/"$2"}"
}

_heliosfs_mount_points() {
    local points
    mapfile -t points < <(findmnt --list --noheadings -t fuse.heliosfs -o TARGET 2>/dev/null)
    _heliosfs_offer "${points[@]}"
    ((${#COMPREPLY[@]} > 0)) || _filedir -d
}

_heliosfs_takes_value() {
    [[ $1 =~ ^(-[fr]*o|-n|--(view|format|key|tolerance|level|parts|nodes|encoding|decimal|source|target|id))$ ]]
}

_heliosfs_value() {
    case $1 in
    -*o) _heliosfs_options ;;
    --view) _heliosfs_offer key/ where/ where-edge/ around/ ;;
    --format) _heliosfs_formats ;;
    --level) _heliosfs_offer {0..9} ;;
    --nodes) _filedir ;;
    --encoding) _heliosfs_encodings ;;
    --decimal) _heliosfs_offer . , ;;
    --key) _heliosfs_tree nodes/attrs/ '' ;;
    esac
}

_heliosfs_operand() {
    local folder=${cur%"${cur##*/}"}
    folder=${folder//[\\\'\"]/}
    case $command:$1 in
    help:0) _heliosfs_offer "${_heliosfs_commands[@]}" ;;
    umount:0 | status:0) _heliosfs_mount_points ;;
    mount:1) _filedir -d ;;
    ls:[1-9]* | cat:[1-9]* | put:1) _heliosfs_tree "$folder" "$folder" ;;
    *:0 | check:* | convert:1 | diff:1 | merge:[12]) _filedir ;;
    esac
}

_heliosfs() {
    local program=$1 cur prev words cword command=mount operands=() position=0 i=1
    _init_completion -n =: || return
    if ((cword > 1)) && [[ " ${_heliosfs_commands[*]} " == *" ${words[1]} "* ]]; then
        command=${words[i++]}
    fi
    for (( ; i < ${#words[@]}; i++)); do
        if [[ $command == run && $position == 1 && $i -le $cword ]]; then
            [[ ${words[i]} == -- && $i -lt $cword ]] && ((i++))
            # That function counts words as readline splits them.
            COMP_WORDS=("${words[@]}") COMP_CWORD=$cword
            _command_offset "$i"
            return
        elif _heliosfs_takes_value "${words[i]}"; then
            ((i++))
        elif [[ ${words[i]} != -* && $i != "$cword" ]]; then
            operands+=("${words[i]}")
            ((i < cword && position++))
        fi
    done

    if _heliosfs_takes_value "$prev"; then
        _heliosfs_value "$prev"
    elif [[ $cur == --*=* ]]; then
        prev=${cur%%=*} cur=${cur#*=}
        _heliosfs_value "$prev"
    elif [[ $cur == -* ]]; then
        _heliosfs_flags
    elif ((cword == 1)); then
        _heliosfs_offer "${_heliosfs_commands[@]}"
        [[ $cur ]] && _filedir
    else
        _heliosfs_operand "$position"
    fi
    return 0
}

complete -F _heliosfs heliosfs

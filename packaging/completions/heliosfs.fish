# Completion for heliosfs(1).

function __heliosfs_commands
    printf '%s\t%s\n' \
        mount 'Mount a graph' \
        umount 'Unmount, and wait for the daemon to end' \
        status 'Show the state of a mount, and new refusals' \
        log 'List the edits of a mount, or the kept versions of a source' \
        undo 'Take back an edit, or restore a kept copy' \
        redo 'Make an undone edit again' \
        restore 'Put back a kept version' \
        run 'Run a command in the tree as one transaction' \
        ls 'List directories of the tree' \
        cat 'Print files of the tree' \
        put 'Write standard input to a file of the tree' \
        create 'Make an empty graph' \
        info 'Show format and size' \
        check 'Read every byte and report damage' \
        convert 'Write a graph in another format' \
        diff 'Say what changed from one graph to another' \
        merge 'Merge two changed versions of a graph' \
        textconv 'Print a graph as stable text' \
        help 'Explain a command'
end

# Prints the command, and then its operands before the cursor.
function __heliosfs_parse
    set -l words (commandline -opc)[2..-1]
    if contains -- "$words[1]" (__heliosfs_commands | string split -f1 \t)
        echo $words[1]
        set -e words[1]
    else
        echo mount
    end
    while set -q words[1]
        if string match -qr -- '^(-[fr]*o|-n|--(view|format|key|tolerance|level|parts|nodes|encoding|decimal|source|target|id))$' \
                $words[1]
            set -e words[1]
        else if not string match -q -- '-*' $words[1]
            printf '%s\n' $words[1]
        end
        set -e words[1]
    end
end

# Whether the flags of one of these commands may come next. Those of `run` end at its source.
function __heliosfs_in
    set -l parsed (__heliosfs_parse)
    contains -- $parsed[1] $argv; and not string match -q 'run *' -- "$parsed"
end

function __heliosfs_options
    set -l typed (commandline -ct | string replace -r -- '^-[fr]*o' '')
    set -l options \
        list_all\t'Also list by-id and .heliosfs' \
        nobackup\t'Keep no copy of the source before a removal' \
        cache=\t'Memory for loaded columns and their text' \
        undo=\t'Memory for the undo history'
    if __heliosfs_in mount
        set -a options ro\t'Refuse edits' rw\t'Allow edits' \
            allow_other\t'Let every user use the mount' \
            allow_root\t'Let root use the mount' \
            auto_unmount\t'Unmount if the daemon is killed' \
            default_permissions\t'Have the kernel check file modes'
        # Those of mount(8) would crowd the list, so they wait for their first letter.
        if string match -qr -- '[^,]$' "$typed"
            set -a options suid nosuid dev nodev exec noexec atime noatime sync async dirsync \
                context= fscontext= defcontext= rootcontext= defaults auto noauto user nouser \
                user= users nousers owner noowner group nogroup nofail _netdev comment= helper= \
                uhelper= x- X- relatime norelatime diratime nodiratime strictatime nostrictatime \
                lazytime nolazytime iversion noiversion mand nomand symfollow nosymfollow silent \
                loud nonempty
        end
    end
    set -l before (string match -r -- '.*,' "$typed")
    printf '%s\n' "$before"$options
end

# Lists a folder of the first operand's tree.
function __heliosfs_list
    set -l source (__heliosfs_parse)[2]
    set -l program (commandline -opc)[1]
    command -q $program
    and command $program ls -o list_all -- (string replace -r -- '^~/' ~/ "$source") "$argv" \
        2>/dev/null
end

function __heliosfs_paths
    set -l folder (commandline -ct | string unescape | string match -r '.*/')
    set -l folders '^(graph|nodes|edges|chunks|attrs|categories|by-id|\.heliosfs|refused|original|history|derived)$'
    switch "$folder"
        case '*attrs/' '*categories/'
            set folders '^$'
        case '*by-id/' '*history/'
            set folders '.+'
    end
    string join \n -- "$folder"(__heliosfs_list "$folder" | string replace -r -- $folders '$0/')
end

# Prints the command and the number of the operand at the cursor, such as put:1.
function __heliosfs_place
    set -l parsed (__heliosfs_parse)
    echo $parsed[1]:(count $parsed[2..-1])
end

function __heliosfs_wants_file
    switch (__heliosfs_place)
        case help:0 umount:0 status:0
            false
        case mount:0
            # On an empty line, files would crowd the commands.
            string match -qr '\s\S' -- (commandline -cp)
        case '*:0' 'check:*' convert:1 diff:1 merge:1 merge:2
            true
        case '*'
            false
    end
end

function __heliosfs_operand
    set -l words (commandline -opc)
    switch (__heliosfs_place)
        case help:0
            __heliosfs_commands
        case umount:0 status:0
            findmnt --list --noheadings -t fuse.heliosfs -o TARGET 2>/dev/null
            string match -qr '^[^/]' -- (commandline -ct); and __fish_complete_directories
        case mount:0
            set -q words[2]; or __heliosfs_commands
        case mount:1
            __fish_complete_directories
        case '*:0'
        case 'ls:*' 'cat:*' put:1
            __heliosfs_paths
        case 'run:*'
            set -e words[1..(contains -i -- (__heliosfs_parse)[2] $words)]
            test "$words[1]" = --; and set -e words[1]
            complete -C (string join ' ' -- (string escape -- $words) (commandline -ct))
    end
end

# __heliosfs_flag 'COMMAND...' ARGUMENT_OF_COMPLETE...
function __heliosfs_flag
    complete -c heliosfs -n "__heliosfs_in $argv[1]" $argv[2..-1]
end

set -l formats @FORMATS@

complete -c heliosfs -f -a '(__heliosfs_operand)'
complete -c heliosfs -n __heliosfs_wants_file -F
complete -c heliosfs -s h -l help -d 'Explain the command'
complete -c heliosfs -s V -l version -d 'Show the version'
__heliosfs_flag mount -s f -l foreground -d 'Stay in the foreground'
__heliosfs_flag mount -s r -l read-only -d 'Refuse edits'
__heliosfs_flag 'mount run ls cat put' -s o -xa '(__heliosfs_options)' -d 'Set options'
__heliosfs_flag 'mount run ls cat put info convert diff textconv' -l view \
    -xa 'key/ where/ where-edge/ around/' -d 'Take this view as the whole graph'
__heliosfs_flag 'create convert' -l directed -d 'Make a directed graph'
__heliosfs_flag create -l format -xa "$formats" -d 'The new format'
__heliosfs_flag convert -l format -xa "$formats @EXPORTS@" -d 'The new format'
__heliosfs_flag convert -l lossy -d 'Leave out what the format cannot hold'
__heliosfs_flag convert -l parts -x -d 'Split each Parquet table into this many files'
__heliosfs_flag convert -l level -xa '0 1 2 3 4 5 6 7 8 9' -d 'How hard to compress'
__heliosfs_flag convert -l nodes -rF -d 'A table with a row for each node'
__heliosfs_flag convert -l undirected -d 'Make an undirected graph'
__heliosfs_flag convert -l source -x -d 'The heading of the sources'
__heliosfs_flag convert -l target -x -d 'The heading of the targets'
__heliosfs_flag convert -l id -x -d 'The heading of the ids of the nodes'
__heliosfs_flag convert -l escaped -d 'A backslash starts an escape'
__heliosfs_flag convert -l no-header -d 'The first row is an edge'
__heliosfs_flag convert -l encoding -xa '(iconv -l | string trim -c /)' -d 'That of both tables'
__heliosfs_flag convert -l decimal -xa '. ,' -d 'What comes before a fraction'
__heliosfs_flag 'undo redo' -s n -x -d 'So many edits'
__heliosfs_flag 'info diff' -l json -d 'Print JSON'
__heliosfs_flag diff -l stat -d 'Only count the changes'
__heliosfs_flag diff -l tolerance -x -d 'Take numbers this close as equal'
__heliosfs_flag 'diff merge textconv' -l key -xa '(__heliosfs_list nodes/attrs)' \
    -d 'Know nodes by this attribute'

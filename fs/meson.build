fs_sources = files('commit.c', 'control.c', 'create.c', 'draft.c', 'fuse_operations.c', 'handle.c',
                   'history.c', 'inode.c', 'listing.c', 'lookup.c', 'mount.c', 'offline.c',
                   'open_edit.c', 'place.c', 'process.c', 'recent.c', 'refusal.c', 'remove.c',
                   'rename.c', 'rendition.c', 'row_text.c', 'scratch_name.c', 'short_text.c',
                   'snapshot.c', 'state_folder.c', 'status.c', 'tree.c', 'volume.c', )

    fs_libraries = [ formats_dep, dependency('fuse3', version
                                             : '>=3.5') ] fs_dep =
        declare_dependency(link_with
                           : static_library('fs', fs_sources, dependencies
                                            : fs_libraries),
                             dependencies
                           : fs_libraries)

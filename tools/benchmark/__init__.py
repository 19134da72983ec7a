"""The benchmark behind tools/bench. To add rows, add a module to `groups`."""

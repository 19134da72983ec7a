# shellcheck shell=bash
# Set-up shared by the scripts in this folder. All of it prints to standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${HELIOSFS_VENV:-$root/build/venv}

say() {
    echo "${0##*/}: $*" >&2
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        say "sudo is missing; run this as root: $*"
        return 1
    fi
}

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "apt is missing; assuming that this system has its equivalents of: $*"
        return
    fi
    local package missing=()
    for package; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]} > 0)) || return 0

    say "installing ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    as_root "${apt[@]}" update </dev/null >&2 || say "apt-get update failed; using the old lists"
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2
}

# set_up PURPOSE...: installs the packages that tools/packages.txt lists for them.
set_up() {
    local purpose names more packages=()
    while read -r purpose names; do
        if [[ " $* " == *" $purpose "* ]]; then
            read -ra more <<<"$names"
            packages+=("${more[@]}")
        fi
    done <"$root/tools/packages.txt"
    install_packages "${packages[@]}"
}

# Makes $venv hold tests/requirements.txt.
set_up_python() {
    local wanted=$root/tests/requirements.txt installed=$venv/requirements.txt
    cmp -s "$wanted" "$installed" && return
    say "installing the Python packages of tests/requirements.txt into $venv"
    python3 -m venv "$venv" >&2
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$wanted" </dev/null >&2
    # Each older layout of annnet is read only by its own release, so those get a folder each.
    local release
    for release in 0.1.1 0.2.0; do
        "$venv/bin/pip" install --quiet --disable-pip-version-check --no-deps --upgrade \
            --target "$venv/annnet-$release" "annnet==$release" </dev/null >&2
    done
    cp "$wanted" "$installed"
}

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        echo "$output" >&2
        return 1
    }
}

# configure FOLDER [MESON_OPTION...]: does nothing to a folder that is configured.
configure() {
    [[ -f $1/build.ninja ]] && return
    say "building in $1"
    quietly meson setup "${@:2}" "$1" "$root"
}

# reconfigure FOLDER [MESON_OPTION...]: also finds libraries installed since the last time.
reconfigure() {
    if [[ -f $1/build.ninja ]]; then
        quietly meson setup --reconfigure "${@:2}" "$1" "$root"
    else
        configure "$@"
    fi
}

# shellcheck shell=bash

# Installs those of some Debian packages that are missing.
install_packages() {
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null) == *' installed' ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs packages from PyPI into an environment under the build folder, and puts that first on PATH.
install_python_packages() {
    local environment
    environment=$(realpath -m "${CARGO_TARGET_DIR:-target}/venv")
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    [[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check "$@"
    PATH=$environment/bin:$PATH
}

# Puts ripgrep 15 first on PATH, unless it is there. Debian's is older, and prints some things otherwise.
install_ripgrep() {
    local root
    root=$(realpath -m "${CARGO_TARGET_DIR:-target}/ripgrep")
    PATH=$root/bin:$PATH
    [[ $(rg --version 2>/dev/null) == 'ripgrep 15.'*+pcre2* && $(rg --version) != *ssearch* ]] ||
        cargo install --quiet --locked --debug --features pcre2 --root "$root" ripgrep@15.2.0
}

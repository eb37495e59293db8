# Sourced by the other scripts. Installs what is missing on Debian 12 or 13, and sets up the shell.

cd "$(dirname "${BASH_SOURCE[0]}")/.."
# PyQGIS needs the system's Python, and QGIS takes the first one on the PATH for its own.
export PATH="/usr/bin:/bin:/usr/sbin:/sbin:$PATH"
# The tests start hundreds of Python processes. With no cached bytecode, each takes twice as long to start.
unset PYTHONDONTWRITEBYTECODE

install_packages() {
    local missing=() sudo=() package
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -eq 0 ] && return
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -q || echo "Some package lists did not update." >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -q --no-install-recommends "${missing[@]}"
}

install_qgis() {
    install_packages qgis python3-qgis qgis-providers python3-scipy python3-networkx \
        xvfb xauth fonts-dejavu-core
}

# Makes .venv-tools with the programs that open PathSight's exports. They bring libraries of their
# own, which must not replace those of QGIS.
install_model_tools() {
    install_packages python3-venv libgl1 libxrender1 libxext6 libatomic1
    [ -x .venv-tools/bin/pip ] || /usr/bin/python3 -m venv .venv-tools
    .venv-tools/bin/pip install -q -r scripts/requirements-tools.txt
}

# Makes .venv, which sees the system's QGIS, and installs a requirements file into it.
install_tools() {
    install_packages python3-venv python3-scipy python3-networkx python3-geopandas proj-bin ca-certificates
    [ -x .venv/bin/pip ] || /usr/bin/python3 -m venv --system-site-packages .venv
    .venv/bin/pip install -q -r "$1"
}

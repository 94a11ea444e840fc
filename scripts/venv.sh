# Sourced by the other scripts. `set_up [extras]` makes .venv, installs the checkout into it and
# activates it. Set PYTHON to choose the interpreter.
cd "$(dirname "${BASH_SOURCE[0]}")/.."

fail() {
    echo "$*" >&2
    exit 1
}

find_python() {
    for candidate in ${PYTHON:-python3 python3.15 python3.14 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    fail "fastgcd needs Python 3.11 or later. Install it, or set PYTHON to its path."
}

# use_venv FOLDER: makes the environment if need be, and puts it on the PATH.
use_venv() {
    local python
    if ! "$1/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv --clear "$1" ||
            fail "Could not make $1. On Debian and Ubuntu, install python3-venv and python3-dev."
    fi
    export PATH="$PWD/$1/bin:$PATH" PIP_DISABLE_PIP_VERSION_CHECK=1
}

# requirements KEY...: prints a list from pyproject.toml, one requirement on each line.
requirements() {
    python - "$@" <<'END'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    found = tomllib.load(file)
for key in sys.argv[1:]:
    found = found[key]
print(*found, sep="\n")
END
}

# once NAME COMMAND...: runs a command, unless it has succeeded with this pyproject.toml in .venv.
once() {
    local stamp=.venv/installed-$1 state="$PWD $(cksum <pyproject.toml)"
    [[ $(cat "$stamp" 2>/dev/null) != "$state" ]] || return 0
    "${@:2}"
    echo "$state" >"$stamp"
}

# The build uses the packages of .venv itself. In a temporary environment of pip's, the headers would
# have new paths each time, and no object file could be kept.
install_checkout() {
    echo "Building fastgcd and installing it into .venv ..." >&2
    requirements build-system requires >.venv/build-requirements.txt
    pip_install --requirement .venv/build-requirements.txt
    pip_install --no-build-isolation --editable ".${1:+[$1]}"
}

pip_install() {
    # Most of each library is never imported, so let Python compile the rest, if it may keep that.
    python -m pip install --quiet $([[ ${PYTHONDONTWRITEBYTECODE:-} ]] || echo --no-compile) "$@"
}

set_up() {
    local compiler=${CC:-cc}
    command -v "${compiler%% *}" >/dev/null ||
        fail "fastgcd needs a C compiler. Install GCC or Clang, or set CC to its path."
    use_venv .venv
    local -x FASTGCD_BUILD_OBJECTS=build/objects
    once "fastgcd${1:+-$1}" install_checkout "$@"
    python setup.py --quiet build_ext --inplace >/dev/null
    python -m compileall -q fastgcd # as pip does for any install but an editable one
}

# The build is the check for C warnings, since some come from the optimiser. A thread's stack may be
# small, so no frame of the library may pass 8 KB, or grow as it runs.
WARNINGS="-Wall -Wextra -Werror"
STRICT="$WARNINGS -Wframe-larger-than=8192 -Wvla"

set_up_for_tests() {
    CFLAGS="${CFLAGS:-} $STRICT" set_up test,tools
    once libraries install_libraries
}

# Installs each library of the extra `libraries` that has a wheel for this Python and system. The
# names of the others go to .venv/without-wheels, from which the tests word their reason to skip.
install_libraries() {
    local each libraries install=(pip_install --only-binary :all:)
    libraries=($(requirements project optional-dependencies libraries))
    : >.venv/without-wheels
    "${install[@]}" "${libraries[@]}" 2>/dev/null && return
    for each in "${libraries[@]}"; do
        "${install[@]}" "$each" 2>.venv/pip-errors && continue
        grep -qE 'No matching distribution|ResolutionImpossible' .venv/pip-errors ||
            fail "$(cat .venv/pip-errors)"
        echo "$each has no wheel for this Python and system, so its tests will be skipped." >&2
        echo "${each%%[^a-z]*}" >>.venv/without-wheels
    done
}

# install_for PLATFORM FOLDER REQUIREMENT...: unpacks the wheels of another system's Python 3.11.
install_for() {
    local tag platforms=()
    for tag in $1; do platforms+=(--platform "$tag"); done
    python -m pip install --quiet --root-user-action ignore --no-warn-conflicts \
        "${platforms[@]}" --python-version 3.11 --only-binary :all: --target "$2" "${@:3}"
}

# Sourced by each step, so that it can run alone on a new Debian or Ubuntu machine.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/venv.sh"
unset PYTHONPATH
# Without bytecode, every process that a test starts would compile its imports again.
unset PYTHONDONTWRITEBYTECODE
# No test needs OpenBLAS's threads, which every import of NumPy would start.
export OPENBLAS_NUM_THREADS=1
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p build

# pytest's options. A step that runs by itself uses every CPU, but .ci/run fills them with steps.
in_parallel=(--numprocesses auto --maxprocesses 4 --dist worksteal)
# The C files outside csrc/python are the same for every Python, so the builds share them through
# ccache. CC replaces the command that each Python would choose, which has flags of its own.
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$checkout/build/ccache CC=gcc

# in_turn NAME COMMAND...: runs a command once no other step is running one under that name.
in_turn() (
    flock 9
    "${@:2}" 9>&-
) 9>"$checkout/build/$1.lock"

# debian_packages NAME...: installs those that are missing.
debian_packages() {
    in_turn apt install_missing "$@"
}

install_missing() {
    if [[ $(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>&1 | sort -u) != installed ]]; then
        local as_root=$([[ $EUID == 0 ]] || echo sudo)
        $as_root apt-get update -qq
        $as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "$@" >/dev/null
    fi
}

# Activates .venv with the checkout built in it. .ci/run has done that already for its steps.
use_development_venv() {
    if [[ -n ${FASTGCD_CI_IS_SET_UP:-} ]]; then
        use_venv .venv
    else
        set_up_for_tests
    fi
}

# wheel_for TAG: sets $wheel, and builds it unless .ci/run has.
wheel_for() {
    [[ -n ${FASTGCD_CI_IS_SET_UP:-} ]] || scripts/wheels "$1"
    use_venv build/wheels/venv
    wheel=$(echo "$checkout"/dist/fastgcd-*-"$1".whl)
}

# copy_to FOLDER PATH...: copies files of the checkout, but none that was compiled. Another step may
# be writing those.
copy_to() (
    cd "$checkout"
    mkdir "$1"
    find "${@:2}" -name __pycache__ -prune -o -type f ! -name '*.so' -exec cp --parents -t "$1" {} +
)

# Goes to a copy of the tests, from where Python cannot import the checkout's own fastgcd. Those
# that are about the sources stay behind.
leave_checkout() {
    copy_to "$work/outside" tests scripts docs pyproject.toml
    cd "$work/outside"
    rm -r tests/project
}

# Copies what a build needs to $work/tree, where a step may change it.
copy_sources() {
    rm -rf "$work/tree"
    copy_to "$work/tree" csrc fastgcd build_ffi.py setup.py pyproject.toml README.md
}

# Builds $work/tree with the CC and CFLAGS of the environment, for Python to import.
install_sources() {
    rm -rf "$work/site"
    python -m pip install --quiet --no-deps --no-build-isolation --target "$work/site" "$work/tree"
    export PYTHONPATH=$work/site
}

# install_sanitized FLAGS: builds the checkout with GCC's sanitizers. At -O3 that would take minutes,
# and the optimiser would remove some of the accesses that are to be checked.
install_sanitized() {
    copy_sources
    sed -i 's/"-O3"/"-O1"/' "$work/tree/build_ffi.py"
    CFLAGS=$1 install_sources
}

# native_check RUNNER COMPILER FLAGS...: builds tests/native with the core in $work/tree, and runs it.
native_check() {
    echo "== tests/native, by ${*:2}"
    rm -rf "$work/objects"
    mkdir "$work/objects"
    (
        cd "$work/objects"
        find "$work/tree/csrc" "$checkout/tests/native" -path "$work/tree/csrc/python" -prune \
            -o -name '*.c' -print0 |
            xargs -0 -n 1 -P 2 "${@:2}" -std=gnu11 -Wall -Wextra -Werror -I"$work/tree/csrc" -c
        "${@:2}" ./*.o -lm -o check
        timeout 1200 "$1" ./check
    )
}

# from_conda_forge FOLDER ARGUMENT...: makes an environment there, unless that has been done.
from_conda_forge() {
    in_turn conda make_environment "$@"
}

make_environment() {
    [[ ! -e $1/ready ]] || return 0
    command -v micromamba >/dev/null ||
        fail "This check takes a Python from conda-forge. Put micromamba on the PATH."
    rm -rf "$1"
    micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$@" >&2 &&
        touch "$1/ready"
}

# conda_python VERSION: prints the path of conda-forge's build of that Python, and installs it first
# if need be. A version that ends in t, such as 3.14t, is free-threaded.
conda_python() {
    local folder=$checkout/build/pythons/$1 package=python=$1
    [[ $1 != *t ]] || package=python-freethreading=${1%t}
    from_conda_forge "$folder" "$package" && echo "$folder/bin/python"
}

# python_for VERSION: prints the path of that Python. It prefers one that came from conda-forge, and
# gets one from there if the machine has none.
python_for() {
    local python
    if [[ ! -e $checkout/build/pythons/$1/ready ]]; then
        for python in "python$1" "${PYENV_ROOT:-$HOME/.pyenv}"/versions/"$1".*/bin/python; do
            "$python" -c '' 2>/dev/null && echo "$python" && return
        done
    fi
    conda_python "$1"
}

# new_venv VERSION REQUIREMENT...: makes $work/venv afresh with that Python, and installs into it.
new_venv() {
    local python
    python=$(python_for "$1")
    "$python" -m venv --clear "$work/venv"
    # Most of each library is never imported, so compiling all of it would be wasted.
    "$work/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile "${@:2}"
}

# The tests of the code that depends most on the version of Python.
tests_of_the_interpreter=(
    tests/entry
    tests/functions/test_{fractions,integers,long_ints,package,sizes,ufuncs}.py
    tests/system/test_{forks,threads}.py
    tests/table/test_{cache,table_lifecycle,table_posix}.py
)

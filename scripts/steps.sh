# Sourced by the other scripts. A step that fails does not stop the rest, so that one run shows
# all that is wrong.
# shellcheck shell=bash

failures=()

step() {
    printf '\n== %s\n' "$*"
    "$@" || failures+=("$*")
}

report_steps() {
    if [[ ${#failures[@]} -gt 0 ]]; then
        printf '\nFailed: %s' "${failures[@]}"
        echo
        exit 1
    fi
    printf '\nAll checks and tests passed.\n'
}

# What the scripts in tests/commands share. They work in $SCRATCH.
cd "$SCRATCH"
colon=$ROOT/examples/colon

fail() { echo "$*" && exit 1; }

# expect STATUS COMMAND...: all that the command prints is kept in the file `printed`.
expect() {
    wanted=$1 status=0
    shift
    "$@" >printed 2>&1 || status=$?
    [ $status = "$wanted" ] || fail "exit $status, not $wanted, from: $*
$(cat printed)"
}

holds() { grep -qF -- "$2" "$1" || fail "$1 lacks: $2
$(head -n 30 "$1")"; }
lacks() { ! grep -F -- "$2" "$1" || fail "$1 holds: $2"; }
says() { holds printed "$1"; }

# refuses TEXT COMMAND...: a wrong call, with that in its message.
refuses() {
    text=$1
    shift
    expect 2 "$@"
    says "$text"
}

# quickly COMMAND...: with a C compiler that does not optimise, for a test that builds several plans.
quickly() {
    printf '#!/bin/sh\nexec cc "$@" -O0\n' >quick-cc && chmod +x quick-cc
    SAPC_CC=$PWD/quick-cc "$@"
}

is_sanitized() { ldd "$SAPC" | grep -q libasan; }

# Whether a command may have mounts, and a root folder, of its own.
can_unshare() { unshare -rm true 2>/dev/null; }

# shows FOLDER OUTPUT: its headings and rows are those on the standard input, with | between the cells.
shows() {
    awk -F '\t' -v OFS='|' -v name="$2" '$1 == "display" { on = $2 == name }
        on && $1 ~ /^(heading|columns|row|group)$/ { $1 = ""; gsub(/\\n/, " "); print substr($0, 2) }' "$1/displays.tsv" >shown
    diff -u - shown || fail "$2 in $1"
}

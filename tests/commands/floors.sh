# A folder includes only its own headers and those of the folders named before it, so none is in a ring.
. "$ROOT/tests/harness/tools.sh"

# stacked FOLDER PREFIX ROOM...: PREFIX is how an #include spells FOLDER.
stacked() {
    folder=$1 prefix=$2
    shift 2
    for room in "$ROOT/$folder"/*/; do
        case " $* " in *" $(basename "$room") "*) ;; *) fail "$room has no floor; name it in $0" ;; esac
    done
    while [ $# -gt 1 ]; do
        lower=$1
        shift
        for higher; do
            ! grep -rn "#include \"$prefix$higher/" "$ROOT/$folder/$lower" || fail "$lower reaches up to $higher"
        done
    done
}

stacked runtime "" include base stats data results analysis report run
stacked compiler "" syntax catalogue check emit explain amendment format editor init commands
stacked compiler/check check/ items types results expressions options data outputs

# A name that two files define would fail only in the plans that link both.
twice=$(nm -g --defined-only "$(dirname "$SAPC")/libsap.a" | awk '$2 ~ /^[TDRB]$/ { print $3 }' | sort | uniq -d)
[ -z "$twice" ] || fail "defined twice in the runtime: $twice"

# When the Nth allocation or write fails, the disk is full or the run is killed: the right answer, or a clean
# error with the earlier output folder intact.
. tests/harness/tools.sh
export SOURCE_DATE_EPOCH=0
cp "$ROOT/tests/commands/people.csv" .
cat >faulty-cc <<'END'
#!/bin/sh
case " $* " in *" -c "*) exec cc "$@" ;; esac
exec cc -I "$ROOT/runtime/include" "$ROOT/tests/commands/faults.c" "$@" -Wl,--wrap=write,--wrap=renameat2
END
chmod +x faulty-cc
expect 0 env SAPC_CC=./faulty-cc "$SAPC" build "$ROOT/tests/commands/small.sap" -o small
expect 0 ./small --set least=1 --out earlier
expect 0 ./small --set least=2 --out right
mkdir place && cp -R earlier place/out
later="./small --set least=2 --out place/out"

is_tidy() { [ "$(ls -A place)" = out ] || fail "$1 left: $(ls -A place)"; }

# strike FAULT STATUS [STRIDE]: at each call in turn, until there are no more. The steps lengthen unless FAULTS=all, and
# sooner under a sanitizer, where each string is an allocation of its own.
strike() {
    n=1 stride=${3-24}
    ! is_sanitized || stride=4
    [ "${FAULTS-}" != all ] || stride=1000000
    while :; do
        rm -f struck
        status=0
        FAULT=$1 FAULT_AT=$n $later >printed 2>&1 || status=$?
        if [ $status = 0 ]; then
            diff -r right place/out || fail "$1 $n gave a wrong answer"
            rm -r place/out && cp -R earlier place/out
        else
            [ $status = "$2" ] || fail "$1 $n gave exit $status: $(cat printed)"
            [ $status != 5 ] || says "error: "
            diff -r earlier place/out || fail "$1 $n harmed the earlier folder"
        fi
        [ "$1" = kill ] && [ $status != 0 ] || is_tidy "$1 $n"
        [ -e struck ] || break
        n=$((n + 1 + n / stride))
    done
    [ $n -gt 1 ] || fail "$1 never struck"
}

strike allocation 5
strike write 5
strike interrupt 143
strike kill 137
strike exchange 0

expect 5 sh -c "ulimit -f 4 && exec $later"
says "File too large"
diff -r earlier place/out
is_tidy "a limit on file size"

if can_unshare; then
    mkdir disk
    expect 5 unshare -rm sh -ec '
        mount -t tmpfs -o size=1m none disk && cp -R earlier disk/out
        head -c 2000000 /dev/zero >disk/filler || true
        ./small --set least=2 --out disk/out || status=$?
        rm disk/filler && diff -r earlier disk/out && [ "$(ls -A disk)" = out ] || exit 1
        exit $status'
    says "cannot write disk/out/results.csv: No space left on device"
fi

# Most of this program's allocations are cairo's, pixman's and FreeType's.
if ! is_sanitized; then
    { cat "$ROOT/tests/commands/small.sap" && echo 'figure spread = histogram(x); report { formats: pdf, docx }'; } >drawn.sap
    expect 0 env SAPC_CC=./faulty-cc "$SAPC" build drawn.sap -o small
    expect 0 ./small --set least=2 --out right
    strike allocation 5 4
fi

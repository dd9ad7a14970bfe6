# Runs CASE/plan.sap on CASE/data, or else on tests/data, with the words in CASE/options, one a line; a rehearsal
# comes first among them, and takes no data.
# expected.txt gives "exit N" and then texts that the messages must hold; without it the status is 0.
# expected.csv gives reference values, as a QC programmer's file does to `sapc diff`.
cd "$1"
data=$ROOT/tests/data
[ ! -d data ] || data=data
set --
[ ! -f options ] || while IFS= read -r word; do set -- "$@" "$word"; done <options
[ "${1-}" = --rehearse ] || set -- --data "$data" "$@"

status=0
"$SAPC" run plan.sap --out "$SCRATCH/out" "$@" 2>"$SCRATCH/messages" || status=$?
cat "$SCRATCH/messages"

fail() { echo "$1" && exit 1; }
expected=$(cat expected.txt 2>/dev/null || echo "exit 0")
echo "$expected" | head -n 1 | grep -qw "$status" || fail "exit $status, but expected $(echo "$expected" | head -n 1)"
printf '%s\n' "$expected" | tail -n +2 | while IFS= read -r text; do
    grep -qiF -- "$text" "$SCRATCH/messages" || fail "the messages lack: $text"
done
case $status in
2 | 3) [ ! -e "$SCRATCH/out" ] || fail "a refused run left an output folder" ;;
*) [ -f expected.csv ] || [ -f expected.txt ] || fail "the case expects nothing" ;;
esac
[ ! -f expected.csv ] || "$SAPC" diff expected.csv "$SCRATCH/out"

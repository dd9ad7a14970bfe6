# `sapc run` builds a plan again only when it must, and never runs a stale or damaged program.
. tests/harness/tools.sh
export SAPC_CACHE="$SCRATCH/kept programs" SAPC_CC="$SCRATCH/counting-cc" SOURCE_DATE_EPOCH=0
printf '#!/bin/sh\n: >built\nexec cc "$@" -O0\n' >counting-cc && chmod +x counting-cc
cp "$ROOT/tests/commands/people.csv" "$ROOT/tests/commands/small.sap" .
printf 'include "more.sap"\n' >>small.sap
echo 'value answer = 41' >more.sap

run() { rm -f built && expect 0 "$SAPC" run small.sap --set least=1 "$@"; }
builds() { run && { [ -f built ] || fail "the program was reused $1"; }; }

builds "at first"
mv out first
run
[ ! -f built ] || fail "an unchanged plan was built again"
cmp first/results.csv out/results.csv
cmp first/manifest.json out/manifest.json

echo 'value answer = 42' >more.sap
builds "after an included file changed"
grep -q '^answer,.*,42,' out/results.csv

for program in "$SAPC_CACHE"/*; do echo damage >>"$program"; done
builds "although it was damaged"
echo '# another compiler' >>counting-cc
builds "after the C compiler changed"
chmod go+w "$SAPC_CACHE"
builds "from a folder that others can write to"

# Only the latest are kept, and nothing else in the folder is touched.
chmod 700 "$SAPC_CACHE"
for n in $(seq 20); do : >"$SAPC_CACHE/$(printf '%064d' "$n")-old"; done
: >"$SAPC_CACHE/notes.txt"
echo 'value answer = 43' >more.sap
builds "after a second change"
[ "$(ls "$SAPC_CACHE" | wc -l)" = 17 ] && [ -f "$SAPC_CACHE/notes.txt" ] || fail "$(ls "$SAPC_CACHE")"
SAPC_CACHE=off builds "although the cache is off"

# All that an earlier release stored still opens whole: see tests/released/README.md.
. tests/harness/tools.sh
cp -R "$ROOT/tests/released/0.1.0/." .
run() { program=$1 && shift && "./$program" --data data --decide 'shown=yes:It is short' --tolerance 1e-7 "$@"; }

# Its plan, and the C that it emitted, which stands in here for what sapc emits now.
expect 0 "$SAPC" build plan.sap -o today
cat >earlier-cc <<'SCRIPT'
#!/bin/sh
for word; do
    case $word in */plan.c) cp plan.c "$word" ;; esac
done
exec cc -Wall -Werror "$@" -O0
SCRIPT
chmod +x earlier-cc
expect 0 env SAPC_CC=./earlier-cc "$SAPC" build plan.sap -o earlier

for program in today earlier; do
    expect 0 run $program --golden approved --partial
    ./$program --decode --key key | cmp - letters
    expect 0 ./$program --data data --blind masked --key key --only baseline,primary --golden masked --tolerance 1e-7 --partial
done

expect 0 "$SAPC" merge shard-1 shard-2 --out merged
expect 0 "$SAPC" diff merged.csv merged --partial

# Its folders are replaced like any other run's, unless they hold something else.
echo mine >approved/notes.txt
refuses "notes.txt" ./today --data data --out approved
rm approved/notes.txt
expect 0 ./today --data data --out approved
expect 0 ./today --simulate data --seed 2

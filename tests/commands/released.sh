# All that an earlier release stored still opens whole: see tests/released/README.md.
. tests/harness/tools.sh
cp -R "$ROOT/tests/released/0.1.0/." .
run() { program=$1 && shift && "./$program" --data data --decide 'shown=yes:It is short' --tolerance 1e-7 "$@"; }

# Makes the folder's manifest vouch for its files as they are now.
seal() {
    for file in results.csv report.txt; do
        jq --arg name $file --arg hash "$(sha256sum <"$1/$file" | cut -c 1-64)" \
            '(.outputs[] | select(.name == $name)).sha256 = $hash' "$1/manifest.json" >sealed && mv sealed "$1/manifest.json"
    done
}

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
    expect 0 run $program --golden approved
    says "The reports agree"
    ./$program --decode --key key | cmp - letters
    expect 0 ./$program --data data --blind masked --key key --only baseline,primary --golden masked --tolerance 1e-7
    says "The data are the same."
done
expect 0 "$SAPC" verify approved --data data
expect 0 "$SAPC" verify masked --data data

# What the release adds or rewords is listed apart. A number that it corrects is a difference.
cp -R approved worded
sed -i '/^primary,.*,se,/d; s/^\(counted,.*\)$/\1an earlier note/' worded/results.csv
sed -i 's/^Rows listed: /Lines: /' worded/report.txt
seal worded
expect 0 run today --golden worded
says "Put down to the change from sapc 0.1.0"
says "new       primary | se: 2 rows"
says 'reworded  counted | value: "an earlier note" -> ""'
says '"Lines: 6."'
expect 0 "$SAPC" diff out worded --tolerance 1e-7
expect 0 run today --golden worded --only primary,oldest
cp -R worded wrong
sed -i 's/^\(counted,.*\),36,36,/\1,35,35,/' wrong/results.csv
seal wrong
expect 1 run today --golden wrong
says "corrected it: see docs/upgrading.md"

# The release does not answer for other data: here two subjects' ids, which only the listing shows.
cp -R data exchanged
sed -i 's/^S005/@/; s/^S021/S005/; s/^@/S021/' exchanged/*.csv
expect 1 ./today --data exchanged --decide 'shown=yes:It is short' --tolerance 1e-7 --golden approved
says "0 changed, 0 added, 0 removed"
says "S005 Highdose 77"

expect 0 "$SAPC" merge shard-1 shard-2 --out merged
expect 0 "$SAPC" diff merged.csv merged --partial

# Its folders are replaced like any other run's, unless they hold something else.
echo mine >approved/notes.txt
refuses "notes.txt" ./today --data data --out approved
rm approved/notes.txt
echo mine >>masked/report.txt
refuses "report.txt has been edited" ./today --data data --out masked
expect 0 ./today --data data --out approved
expect 0 ./today --simulate data --seed 2

# The colon trial's program stands alone, repeats itself, and notices a changed cell.
. tests/harness/tools.sh
export SOURCE_DATE_EPOCH=1700000000
mkdir jail && cp -R "$colon/data" jail
expect 0 "$SAPC" build "$colon/plan.sap" -o jail/colon
expect 0 jail/colon --data jail/data --out approved
holds approved/manifest.json "2023-11-14T22:13:20Z"

expect 0 env LC_ALL=de_DE.UTF-8 TZ=XXX-14 jail/colon --data jail/data --out again --threads 1 --golden approved
says "No differences"
diff -r approved again

if ! is_sanitized; then
    ! readelf -l jail/colon | grep -q INTERP || fail "the program is not static"
    expect 0 "$SAPC" build "$colon/plan.sap" -o rebuilt
    cmp jail/colon rebuilt
    chroot=$(PATH=$PATH:/usr/sbin command -v chroot)
    [ "$(id -u)" = 0 ] || chroot="unshare -r $chroot"
    if [ "$(id -u)" = 0 ] || can_unshare; then
        expect 0 $chroot jail /colon --data data
        diff -r -x manifest.json approved jail/out
        holds jail/out/manifest.json "$(sha256sum jail/colon | cut -c 1-64)"
    fi
fi

# Rows in another order give the same displayed text.
mkdir shuffled
for file in jail/data/*.csv; do
    { head -n 1 "$file" && tail -n +2 "$file" | shuf --random-source=jail/colon; } >"shuffled/${file##*/}"
done
expect 0 jail/colon --data shuffled --out out --golden approved
says "The data differ"

# One patient is made 40 years older.
cp -R jail/data changed
awk -F , -v OFS=, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i ~ /^"?age"?$/) age = i } NR == 2 { $age += 40 } 1' \
    jail/data/colon_patients.csv >changed/colon_patients.csv
expect 1 jail/colon --data changed --out out --golden approved
grep -q '^changed .* age .* mean: .* -> .*\[reaches the printed table\]' printed || fail "$(cat printed)"
says 'Age (years), mean (SD) | Total (N=929): "59.8 (11.9)" -> "59.8 (12.0)"'
says "derived/patients.csv: id 1: age 43 -> 83; age_group Under 60 -> 60 or over"
says "The plan is the same."
says "The data differ: colon_patients.csv."
says "The program is the same."
expect 1 "$SAPC" diff approved/results.csv out
refuses "would replace the approved" jail/colon --data changed --out approved --golden approved/

cp approved/results.csv out
expect 1 "$SAPC" diff approved out
says "out/results.csv has been edited"
expect 0 jail/colon --data jail/data --out part --golden approved --only "$(sed -n '2s/,.*//p' approved/results.csv)"

expect 0 jail/colon --data jail/data --out part --golden approved --only primary

# Shells need no data, and give no results.
expect 0 jail/colon --shells --out shells
holds shells/report.txt "xx.x"
[ ! -e shells/results.csv ] && [ ! -e shells/derived ] || fail "shells hold made-up results"

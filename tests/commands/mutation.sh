# One cell, label or option of the colon plan is changed at random, and --golden must fail whenever the report's content
# does. SEED and MUTATIONS choose other changes, and more. A label is changed in the program, which needs no compiler.
. tests/harness/tools.sh
seed=${SEED:-1} count=${MUTATIONS:-10}
cp "$colon"/*.sap . && cp -R "$colon/data" .
sed -i '/^report {/d; s/; formats: pdf//' plan.sap
expect 0 quickly "$SAPC" build plan.sap -o colon
expect 0 ./colon --data data --out approved

content() { (cd "$1" && cat report*.txt figures/*.svg); }
content approved >approved.txt
beyond_results=0

# judge WHAT PROGRAM DATA
judge() {
    status=0
    "./$2" --data "$3" --out out --golden approved >printed 2>&1 || status=$?
    if ! content out | cmp -s - approved.txt; then
        [ $status = 1 ] || fail "exit $status, although the report changed, after: $1"
        ! cmp -s approved/displays.tsv out/displays.tsv || fail "displays.tsv misses: $1"
        ! cmp -s approved/results.csv out/results.csv || beyond_results=$((beyond_results + 1))
    elif cmp -s approved/results.csv out/results.csv && cmp -s approved/displays.tsv out/displays.tsv; then
        [ $status = 0 ] || fail "exit $status, although nothing changed, after: $1"
    fi
}

# Lines of the input, drawn by Park and Miller's generator, which is the same in every awk.
draw() {
    awk -v state=$((seed + 12345)) -v count=$1 '{ lines[NR] = $0 }
        END { for (i = 0; i < count; i++) { state = state * 16807 % 2147483647; print lines[1 + state % NR] } }'
}

# A cell takes the nearest other value above it. Half are of the patients who are listed.
cells() { awk -F, "NR > 20 && ($1) { for (i = 2; i <= NF; i++) print NR, i }" data/colon_patients.csv | draw $((count / 2)); }
{ cells 1 && cells '$4 < 30'; } >cells
while read -r line column; do
    rm -rf changed && cp -R data changed
    awk -F, -v OFS=, -v line=$line -v c=$column \
        'NR > 1 && $c != last { other = last; last = $c } NR == line && other != "" { $c = other } 1' \
        data/colon_patients.csv >changed/colon_patients.csv
    judge "line $line, column $column" colon changed
done <cells

grep -ohE '"[A-Z][A-Za-z ,]{11,}"' plan.sap data.sap | tr -d '"' | sort -u | draw $count >labels
while read -r label; do
    LC_ALL=C sed "s/$label/${label%?}Z/g" colon >relabelled && chmod +x relabelled
    judge "$label" relabelled data
done <labels

cp plan.sap signed.sap
draw $((count / 4)) >options <<'EDITS'
s/benefit: lower/benefit: higher/
s/show: count_percent/show: count/
s/order: age/order: nodes/
s/, quote: primary//
s/yes_only: yes/yes_only: no/
s/unit: "years"/unit: "months"/
s/section: "4.3"/section: "4.5"/
s/width: 5/width: 10/
s/outputs: baseline, flow/outputs: baseline/
s/decimals(2)/decimals(3)/
s/alpha: 0.05/alpha: 0.025/
s/median_quartiles(nodes)/median_quartiles/
EDITS
while read -r edit; do
    sed "$edit" signed.sap >plan.sap
    ! cmp -s plan.sap signed.sap || fail "the plan has nothing for $edit"
    expect 0 quickly "$SAPC" build plan.sap -o amended
    judge "$edit" amended data
done <options
[ $beyond_results -gt 0 ] || fail "no change was one that results.csv misses"

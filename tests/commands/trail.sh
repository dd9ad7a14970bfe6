# --trace and --why, on data small enough that each expected line was worked out from the files.
. tests/harness/tools.sh
cp "$ROOT"/tests/commands/trail/* .
cat >>plan.sap <<'END'
derive old = age > 55
summary of_all { population: full; variables: old; by: sex; denominator: population }
summary of_rows { population: full; variables: old; denominator: rows }
summary harms_of_all { population: full; variables: harms.grade; where: term == "Rash"; denominator: population }
END
expect 0 quickly "$SAPC" build plan.sap -o pain
why() { expect 0 ./pain --why "$@"; }
trace() { expect 0 ./pain --trace "$@" && tr -s ' ' <printed >squeezed && mv squeezed printed; }

# ---- --why: through defines, aggregates and each kind of dataset, to the file's row ----
why 2 final
says 'at_week(8) = 3  plan.sap:23: last(score from visits where week == n by week)'
says 'visits.csv:2  taken: week = 8, score = 3'
says 'visits.csv:5  left out by `where`: week = 4'
why 10 final && says 'added to visits  skipped as missing'
why 2 visits.change && says 'previous(score from visits by week) = 6' && says 'attended.score = 6  visits.csv:5'
why 7 worst_month && says 'worst_month = 4' && says 'm2 = 4  people.csv:2'
why 2 mean_late && says 'late leaves out 1 more  plan.sap:18: attended where week > 4'
why 2 kinds && says 'harms.term = Nausea  harms.csv:5'
why 1 longest && says 'attended.score = 12  visits.csv:4'
why 1 centred && says 'mean(age over people) = 55' && says 'people.csv:5, subject 3  skipped as missing'
why 2 adults && says 'adults = No' && says 'age >= 45 = No' && says 'age = 44  people.csv:4'
why 4 days && says 'days = 3  people.csv:6, column last_day'
why 2 late && says 'visits.csv:5  left out'
why 2 best && says 'extra.csv:3  counted: score = 1' && says 'visits.csv:5  counted: score = 6'
why 2 burden && says 'burden = 3.5' && says 'harms.csv:4 with weights.csv:3  counted: burden = 1' && says 'weights.weight = 2  weights.csv:2'
why 1 weighted && says 'weights.weighed = Rash  weights.csv:3'
why 3 grade && says 'The subject has no row in harms.'

# ---- --trace: each reason ----
trace primary.estimate
says 'Included: 7 subjects' && says ' 9 Active 0 52 people.csv:10'
says 'Left out, not in the population `full`: 2 subjects'
says 'Left out, `final` is missing: 2 subjects' && says 'Left out, `age` is missing: 1 subject'
trace 'older["sex=F", Total].mean'
says 'Left out, no arm: 1 subject' && says 'Left out, `where: age > 50` is no: 2 subjects'
trace logged.p && says '`final` is not positive, so it has no log: 1 subject'
trace imputed.p && says ' 3 Placebo 11 imputed people.csv:5' && says ' 7 Active imputed 61 people.csv:2'
trace hypothetical.p && says '`rescue_week` came first: hypothetical strategy, so later values are set to missing: 2 subjects'
trace 'observed["week=8", Total].n' && says 'so later rows are left out: 2 subjects'
trace 'by_sex["sex=M"].estimate' && says 'Included: 5 subjects' && says 'Also given to the same fit, but `sex` has another level: 3'
trace 'harmed["term=Rash", Active, Mild].count' && says ' 7 Active Rash Mild harms.csv:7' && says "not the subject's worst"
trace 'of_all["sex=F", Placebo, Yes].percent' && says 'Included: 1 subject' && says 'Also in the denominator, with another level: 1'
says 'Also in the denominator (`sex` has another level): 3 subjects'
trace 'of_rows[Placebo, Yes].percent' && says 'Also in the denominator (`old` is missing): 1 subject'
trace stayed.failures && says 'Included: 2 subjects' && says ' 5 people.csv:7'
trace gain && says 'primary.estimate = -8.849' && says '9 of 12 rows of people counted'
[ ! -e out ] || fail "an output folder was written"

# Every count in the results is the number of subjects, or of rows, that its trace includes.
expect 0 ./pain --out all
awk -F, 'NR > 1 && $8 ~ /^(n|count|denominator|subjects|rows|failures)$/ {
    s = ""
    for (i = 2; i <= 7; i++) if ($i != "") s = s (s == "" ? "" : ", ") (i > 4 ? "\"" $i "\"" : $i)
    print $9, $1 (s == "" ? "" : "[" s "]") "." $8
}' all/results.csv >counts
[ "$(wc -l <counts)" -gt 100 ] || fail "too few counts"
while read -r count selection; do
    ./pain --trace "$selection" >printed 2>/dev/null || fail "cannot trace $selection"
    grep -Eq "^Included: ($count subject|.* with $count row)" printed || fail "$selection is $count, but: $(cat printed)"
done <counts

# ---- Blinded: the same words however the arms are dealt out ----
./pain --new-key key
mkdir dealt && cp ./*.csv dealt
sed -i 's/^1,Placebo/1,Active/; s/^9,Active/9,Placebo/' dealt/people.csv
ask() {
    for name in arm like_mine on_active noted dose_note full final; do ./pain "$@" --why 1 $name; done
    ./pain "$@" --trace 'baseline[age, Total].max' && ./pain "$@" --trace 'harmed["term=Rash", Total].events'
}
for blinding in masked pooled; do
    ask --blind $blinding --key key >$blinding 2>&1
    ask --blind $blinding --key key --data dealt 2>&1 | cmp - $blinding
    ! grep -iE 'placebo|active"|= active|\.csv:[0-9]| [AB] ' $blinding || fail "$blinding tells"
    holds $blinding 'like_mine is withheld' && holds $blinding 'noted is withheld' && holds $blinding 'final = 12'
done
holds pooled '  8        66' && lacks masked '  8        66'
trace 'baseline[age, A].mean' --blind masked --key key && says 'The subjects and their values are withheld'
trace primary.estimate --blind pooled && says 'primary.withheld = ' && lacks printed Included
refuses 'picks no result' ./pain --blind masked --key key --trace 'baseline[age, Placebo].mean'

# ---- Wrong calls ----
refuses 'picks 3 results' ./pain --trace baseline.mean && says 'baseline[full, age, "Total"].mean'
refuses 'no output or value `nothing`' ./pain --trace nothing.p
refuses "--trace takes 'output[selectors].stat'" ./pain --trace 'primary["A'
refuses 'no results of its own' ./pain --trace main.p
refuses 'no subject `99`' ./pain --why 99 age
refuses 'no variable, population or dataset `height`' ./pain --why 1 height
refuses "--why takes a subject's id and a name" ./pain --why 1
refuses 'write nothing' ./pain --trace primary.p --out somewhere
expect 0 quickly "$SAPC" run --why 2 final plan.sap && says 'final = 3'

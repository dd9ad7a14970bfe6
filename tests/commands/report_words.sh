# Names in footnotes and in a hazard ratio's slope, priors in words, and a `by:` variable that has no levels.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial words { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id
  arm: category("A", "B") "Treatment"
  bmi: integer
  days: integer
  died: yesno
  region: category
}
data harms = read("harms.csv") { id: id; term: category; cause: category }
endpoint death "Death" = time_to_event(days, event: died)

analysis drifting { endpoint: death; model: cox(adjust: bmi, time_varying: log_time) }
analysis believed {
  endpoint: days
  model: bayesian(intercept: normal(5, 10), coefficients: normal(0, 9), effects: priors("B": normal(1, 2)), sd: half_t(3, 8))
}
summary regions { variables: bmi; by: region }
events causes { data: harms; terms: term; by: cause }
END
printf '%s\n' id,arm,bmi,days,died,region 1,A,20,1,Y, 2,B,25,2,Y, 3,B,22,3,Y, 4,A,29,4,Y, 5,A,21,5,Y, 6,B,27,6,Y, \
    7,A,24,7,Y, 8,B,23,8,N, 9,B,,9,N, >people.csv
echo id,term,cause >harms.csv
expect 0 "$SAPC" run plan.sap --data . --out out

tr '\n' ' ' <out/report.txt | tr -s ' ' >words
holds words "] bmi is missing."
holds words "Treatment × log of time B"
lacks words "log_time"

# No example's report has code, or a name with an underscore, outside its source lines and the names of files.
! cat "$ROOT"/golden/*/report.txt | grep -v 'Source: \|^\[figures/\|^=*$' | grep -E '[a-z0-9]_[a-z]|==|this\.[a-z]|`|\]\.[a-z]' ||
    fail "a report prints code"
holds words "the intercept's prior is normal (mean 5, SD 10); each coefficient's is normal (mean 0, SD 9), except for \"B\":"
holds words "normal (mean 1, SD 2); each SD's is half-t (3 df, scale 8)"
for output in regions causes; do
    holds out/results.csv "$output,,,,,A,,subjects,4,"
    holds out/results.csv "$output,,,,,Total,,subjects,9,"
done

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

# Expressions that differ in value differ in words.
cat >conditions <<'END'
(-k)^2 > 4|(-Count) ^ 2 is above 4
-k^2 > 4|-(Count ^ 2) is above 4
abs(k - 3) * 2 > 3|(the absolute value of (Count - 3)) × 2 is above 3
mean([k, age]) + 10 > 40|(the mean of Count and Age) + 10 is above 40
mean([k, age + 10]) > 40|the mean of Count and (Age + 10) is above 40
twice(k + 1) > 4|((Count + 1) × 2) is above 4
not coalesce(k > 2, no)|it is not known that (Count is above 2)
not ((k > 3) is yes)|it is not known that (Count is above 3)
not (k > 2)|it is not so that (Count is above 2)
not not (k > 2 or k < 1) and age > 1|(Count is above 2 or Count is below 1) and Age is above 1
round(age, 1) > 1|Age rounded to 1 decimal is above 1
round(age, 0) > 1|Age rounded to 0 decimals is above 1
age > mean(age over p where k == this.k)|Age is above the mean of Age among p where (Count is the Count at hand)
first(x from v by -day) > 1|the first of x among the subject's v in order of (-day) is above 1
ab(age, 40) and not ab(age, 70)|above the cut-off (Age, 40) and "above the cut-off (Age, 70)" is no
END
cat >exact.sap <<'END'
trial exact { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("A", "B"); age: number "Age"; k: integer "Count" }
data v = read("v.csv") { id: id; day: integer; x: number }
define ab(x, c) "above the cut-off" = x > c
define twice(x) = x * 2
END
awk -F '|' '{ print "summary s" NR " { variables: age; where: " $1 " }" }' conditions >>exact.sap
printf '%s\n' id,arm,age,k 1,A,50,1 2,B,60,6 3,A,75,6 4,B,30,1 >p.csv
printf '%s\n' id,day,x 1,1,2 2,1,3 >v.csv
expect 0 quickly "$SAPC" run exact.sap --data . --out exact
while IFS='|' read -r _ said; do
    holds exact/displays.tsv "Restricted to: $said."
done <conditions

# Percentage points, terms that nobody had, changing denominators, and the footnotes on conditions and exclusions.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial small { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id
  arm: category("A", "B")
  cured: yesno
  why: category("First", "Second", "Third", "Fourth", "Fifth")
}
data leavers = people where id in ["1", "2", "3"]
model wald = risk_difference(percent: yes)
model score = risk_difference(percent: yes, interval: newcombe)
define at_least(size) = count(over people) >= size

analysis points { endpoint: cured; model: wald, score; when: at_least(4) }
events reasons { data: leavers; terms: why; unseen: yes }
summary given { variables: why; hide_missing: yes }
END
printf '%s\n' id,arm,cured,why 1,A,Y,Second 2,A,N,Fourth 3,A,N, 4,A,N, 5,B,Y, 6,B,Y, 7,B,Y, 8,B,N, 9,B,, >people.csv
expect 0 "$SAPC" run plan.sap --data . --out out

# 3/4 against 1/4. Wald's SE is the root of 2 (3/16) / 4. Wilson's limits for 3/4 are 0.300642 and 0.954413.
cat >expected.csv <<'END'
output,model,by,group,stat,value,tolerance
points,wald,,B vs A,estimate,50,1e-9
points,wald,,B vs A,se,30.618622,1e-6
points,wald,,B vs A,lower,-10.011396,1e-6
points,wald,,B vs A,statistic,1.632993,1e-6
points,score,,B vs A,estimate,50,1e-9
points,score,,B vs A,lower,-13.5488,1e-5
points,score,,B vs A,upper,78.9083,1e-5
reasons,,why=First,A,count,0,0
reasons,,why=Second,A,count,1,0
reasons,,why=Third,A,count,0,0
reasons,,why=Fourth,A,count,1,0
reasons,,why=Fifth,A,count,0,0
reasons,,why=(missing),A,count,1,0
END
expect 0 "$SAPC" diff expected.csv out
holds out/report.txt 'Risk difference, % points'
holds out/report.txt 'Run only when: the number of people is at least 4.'
holds out/results.csv 'cured is missing'
lacks out/report.txt ' Missing '
grep -q '^  n  *2  *0  *2$' out/report.txt || fail "the summary has no line for n"

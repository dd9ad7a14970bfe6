# Layouts, on eight subjects whose tables can be worked out by hand.
. tests/harness/tools.sh
mkdir data
cat >data/people.csv <<'END'
id,arm,sex,stopped,reason,days,died,score
1,Placebo,F,yes,Moved,10,yes,1
2,Placebo,M,no,,20,no,3
3,Placebo,F,no,,30,yes,5
4,Low,M,yes,Rash,15,yes,4
5,Low,F,yes,Moved,40,no,6
6,High,M,no,,25,yes,7
7,High,F,yes,Rash,50,no,9
8,High,M,no,,60,no,14
END
cat >data/labs.csv <<'END'
id,test,visit,value,change,start,finding
1,ALT,Day 1,10,,Normal,Normal
2,ALT,Day 1,20,,High,High
6,ALT,Day 1,30,,Normal,Normal
1,ALT,Week 2,14,4,Normal,High
2,ALT,Week 2,22,2,High,High
6,ALT,Week 2,25,-5,Normal,Normal
1,pH,Month 1,7.31,0.01,Normal,Normal
2,pH,Month 1,7.42,0.03,Normal,Normal
END
cat >data/harms.csv <<'END'
id,organ,term,grade
1,Gut,Nausea,Mild
2,Gut,Nausea,Severe
4,Gut,Colic,Mild
6,Gut,Colic,Mild
6,Gut,Colic,Severe
7,Gut,Nausea,Mild
7,Skin,Rash,Mild
END
cat >plan.sap <<'END'
trial small { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id; arm: category("Placebo", "Low", "High"); sex: category("F", "M") "Sex"
  stopped: yesno "Stopped"; reason: category("Moved", "Rash"); days: integer; died: yesno "Died"; score: integer "Score"
}
data labs = read("labs.csv") {
  id: id; test: category "Test"; visit: category("Day 1", "Week 2", "Month 1") "Visit"
  value: number "Value"; change: number "Change"; start: ordinal("Normal", "High": "Raised")
  finding: ordinal("Normal", "High": "Raised")
}
data harms = read("harms.csv") { id: id; organ: category; term: category; grade: ordinal("Mild", "Severe") }
endpoint death "Time to death" = time_to_event(days, event: died)
population all_in "All" = yes
population stayed "Stayed" = not stopped

summary long {
  variables: labs.value, labs.change; by: test, visit; decimals: test
  show: n(value), mean; across: arm, endpoint, statistic; columns: total
}
summary shift {
  variables: labs.finding; by: test, visit, start; show: n, count; columns: total; hide_zeros: yes
  pages: test; down: visit "Visit", level "To"; across: start
}
summary sides { by: sex; population: all_in, stayed; variables: score; show: mean; across: population, sex; columns: total }
summary unsized { population: all_in, stayed; variables: score; show: mean; down: population; columns: total }
summary within { variables: score; by: sex; show: mean; across: sex, arm; columns: total }
summary flagged {
  variables: stopped, reason; indent: reason; show: count_percent
  combine: arms("Low", "High") "Active"
}
events graded { data: harms; terms: term; worst: grade; show: count; across: arm, grade; columns: total }
events sorted {
  data: harms; terms: organ, term; show: count; sort: alphabetical, difference
  combine: arms("Low", "High") "Active"
}
events shares { data: harms; terms: organ, term; show: percent; denominator: parent; sort: frequency; columns: total }
events tested { data: harms; terms: organ; test: risk_difference(), fisher(); show: count, p(fisher) "Exact"; columns: arms }

summary described { variables: score, died }
analysis scores { endpoint: score; model: linear(); contrasts: pairwise }
analysis lived { endpoint: death; model: log_rank(), kaplan_meier() }
table composed { cells: of(described[score], mean) "", of(scores, cell("Difference", "{estimate}")) "" }
table overall { cells: of(scores, p_overall) }
table journal {
  cells: of(described, fraction_percent, mean), of(lived[kaplan_meier], fraction_percent),
    of(scores["High vs Placebo"], cell("Effect", "{estimate}"))
  across: arm, contrast
}
summary stayers { variables: score; where: not stopped }
table clash { cells: of(described[score], mean), of(stayers, mean); across: statistic }

listing kinds { columns: harms.term, harms.organ; distinct: yes }
listing wide { columns: sex, score, reason; joined: score, reason; where: score < 4 }
report { formats: rtf, docx, pdf, ars }
END
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --data data --out out
says "two results have one place"

# Nested and not crossed, with the decimals of each test.
shows out long <<'END'
|Total (N=8): Value: n|Total (N=8): Value: Mean|Total (N=8): Change: Mean
Test: ALT|||
  Visit: Day 1|3|20.0|
  Visit: Week 2|3|20.3|0.3
Test: pH|||
  Visit: Month 1|2|7.365|0.020
END
shows out shift <<'END'
Test: ALT
Visit|To|Total (N=8): Normal|Total (N=8): Raised
Day 1|n|2|1
  |Normal|2|0
  |Raised|0|1
Week 2|n|2|1
  |Normal|1|0
  |Raised|1|1
Test: pH
Visit|To|Total (N=8): Normal
Month 1|n|2
  |Normal|2
END
[ "$(pdftotext out/report.pdf - | tr '\f' '\n' | grep -c '^Table 2. shift (continued)')" = 1 ] || fail "pages: turns no page"
shows out sides <<'END'
|All: Total (N=8): F|All: Total (N=8): M|Stayed: Total (N=4): F|Stayed: Total (N=4): M
Mean|5.3|7.0|5.0|8.0
END
shows out unsized <<'END'
|Total
All, mean|6.1
Stayed, mean|7.3
END
shows out within <<'END'
|F: Total|M: Total
Mean|5.3|7.0
END
shows out flagged <<'END'
|Placebo (N=3)|Low (N=2)|High (N=3)|Active (N=5)|Total (N=8)
Stopped|1 (33.3)|2 (100.0)|1 (33.3)|3 (60.0)|4 (50.0)
  Moved|1 (100.0)|1 (50.0)|0 (0.0)|1 (33.3)|2 (50.0)
  Rash|0 (0.0)|1 (50.0)|1 (100.0)|2 (66.7)|2 (50.0)
END
shows out graded <<'END'
term|Total (N=8): Any: n|Total (N=8): Mild: n|Total (N=8): Severe: n
Any event|5|3|2
Colic|2|1|1
Nausea|3|2|1
Rash|1|1|0
END
shows out sorted <<'END'
organ / term|Placebo (N=3): n|Low (N=2): n|High (N=3): n|Active (N=5): n|Total (N=8): n
Any event|2|1|2|3|5
Gut|2|1|2|3|5
  Colic|0|1|1|2|2
  Nausea|2|0|1|1|3
Skin|0|0|1|1|1
  Rash|0|0|1|1|1
END
shows out shares <<'END'
organ / term|Total (N=8): %
Any event|62.5
Gut|100.0
  Nausea|60.0
  Colic|40.0
Skin|20.0
  Rash|100.0
END
shows out tested <<'END'
organ|Placebo (N=3): n|Low (N=2): n|High (N=3): n|Low vs Placebo: Exact [a]|High vs Placebo: Exact [a]
Any event|2|1|2|1.000|1.000
Gut|2|1|2|1.000|1.000
Skin|0|0|1|1.000|1.000
END
shows out composed <<'END'
|Placebo (N=3)|Low (N=2)|High (N=3)
Mean|3.0|5.0|10.0
vs Placebo|||
  Difference||2.00|7.00
vs Low|||
  Difference|||5.00
END
# F is 5.34 on 2 and 5 degrees of freedom.
shows out overall <<'END'
|High (N=3)
Overall p-value|0.057
END
shows out journal <<'END'
|Placebo (N=3)|Low (N=2)|High (N=3)|High vs Placebo: Effect [a]
Score, mean|3.0|5.0|10.0|7.00
Died, n/N (%)|2/3 (66.7)|1/2 (50.0)|1/3 (33.3)|
Time to death, n/N (%)|2/3 (66.7)|1/2 (50.0)|1/3 (33.3)|
END
shows out clash <<'END'
|Placebo (N=3): Mean|Low (N=2): Mean|High (N=3): Mean
Score|3.0|5.0|10.0
  stayers|4.0|NE [a]|10.5
END
shows out kinds <<'END'
term|organ
Colic|Gut
Nausea|Gut
Rash|Skin
END
shows out wide <<'END'
Subject|Sex / Score / reason
1|F / 1 / Moved
2|M / 3 / -
END

# Every format has the top tier of headings, over its own columns.
holds out/report.html 'colspan="2">Stayed<'
for text in "$(cat out/report.rtf)" "$(unzip -p out/report.docx word/document.xml)" "$(pdftotext out/report.pdf -)"; do
    [ "$(printf %s "$text" | grep -o 'Stayed' | wc -l)" -ge 4 ] || fail "a format lacks a tier"
done
./program --data data --trace 'flagged[stopped, "Active"].n' >traced
holds traced "Included: 5 subjects"
holds out/report.ars.json '"Active"'

expect 0 ./program --shells --out shells
shows shells graded <<'END'
term|Total (N=xx): Any: n|Total (N=xx): Mild: n|Total (N=xx): Severe: n
Any event|xx|xx|xx
<term 1>|xx|xx|xx
<term 2>|xx|xx|xx
END

# Combined arms would tell which is the control.
for how in masked pooled; do
    expect 0 ./program --data data --blind $how --out $how
    ! grep -rE 'Active|Placebo' $how/results.csv $how/displays.tsv || fail "a $how run tells the arms"
    holds $how/report.txt "Arms are not combined"
done

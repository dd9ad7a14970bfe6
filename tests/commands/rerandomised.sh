# A re-randomisation test keeps its analysis's `benefit:`, and is refused where it would mean nothing.
. tests/harness/tools.sh
cat >head.sap <<'END'
trial drawn { subjects: people; treatment: arm; seed: 1 }
data people = read("people.csv") { id: id; arm: category("Old", "New"); got: category("Old", "New"); old: yesno; y: number(decimals: 1) }
analysis harm { endpoint: y; model: linear(); benefit: lower }
END
mkdir data
awk 'BEGIN { print "id,arm,got,old,y"
    for (i = 1; i <= 40; i++) print i "," (i % 2 ? "New" : "Old") ",Old," (i > 20) "," 10 * (i % 2) + i % 7 }' >data/people.csv
cat head.sap - >plan.sap <<'END'
analysis good { endpoint: y; model: linear(); benefit: higher; where: old and (arm == "Old" or arm == "New") }
value worse = harm.estimate { test: rerandomise(99) }
value effect = good.estimate
value better = effect { test: rerandomise(99) }
hypothesis harmed = worse.p
hypothesis helped = better.p
multiplicity family = unadjusted(harmed, helped)
END
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --data data --out out
holds out/results.csv 'harmed,p,0.02,0.020,"not in the direction of benefit'
holds out/results.csv "harmed,rejected,0,"
holds out/results.csv "helped,rejected,1,"

refused() {
    cat head.sap - >bad.sap
    ! "$SAPC" check bad.sap >printed 2>&1 || fail "accepted: $(cat bad.sap)"
    says "$1"
}
refused 'which way `turned` is a benefit cannot be known' <<'END'
value turned = -harm.estimate { test: rerandomise(99) }
hypothesis h = turned.p
END
refused 'who is in `kept` depends both on the treatment' <<'END'
analysis kept { endpoint: y; model: linear(); where: old and arm == got }
value v = kept.estimate { test: rerandomise(99) }
END
refused 'who is in `complied` depends both on the treatment' <<'END'
derive switched = arm != got
population complied = not switched
analysis kept { endpoint: y; model: linear(); population: complied }
value v = kept.estimate { test: rerandomise(99) }
END
refused 'who is in `v` depends both on the treatment' <<'END'
value v = mean(y over people where arm == got) { test: rerandomise(99) }
END

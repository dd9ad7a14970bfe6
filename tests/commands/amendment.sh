# sapc diff of two plans.
. tests/harness/tools.sh
cp "$ROOT"/tests/commands/trail/* .
named() { sed -n '/^## Outputs that it can affect/,/^## Outputs that it cannot/s/^- [^`]*`\([a-z_]*\)`.*/\1/p' printed | sort | xargs; }

# affects EDIT OUTPUT...: the record of that edit names these and no others.
affects() {
    sed "$1" plan.sap >new.sap
    edit=$1 && shift
    expect 1 "$SAPC" diff plan.sap new.sap
    [ "$(named)" = "$*" ] || fail "$edit affects '$(named)', not '$*'"
}

# The outputs just named are those whose results or displays differ when both plans are run.
as_run() {
    [ -d old ] || quickly "$SAPC" run plan.sap --out old >/dev/null 2>&1
    quickly "$SAPC" run new.sap --out new >/dev/null 2>&1
    for run in old new; do
        awk '$1 == "display" { name = $2 } name !~ /-/ && $1 != "source" { print name "," $0 }' $run/displays.tsv | cat - $run/results.csv >$run.lines
    done
    moved=$(diff old.lines new.lines | sed -n 's/^[<>] \([a-z_]*\),.*/\1/p' | sort -u | xargs)
    [ "$moved" = "$(named)" ] || fail "$edit moved '$moved', but the record has '$(named)'"
}

# Layout, comments, the order of properties and the file in which a declaration stands are no change.
grep '^derive' plan.sap >derived.sap
sed '/^derive/d; s/age > 50/(age>50)/; s/^summary baseline.*/# Who they were\nsummary baseline {\n  variables: age,sex\n  population: full\n}/' plan.sap >new.sap
echo 'include "derived.sap"' >>new.sap
expect 0 "$SAPC" diff plan.sap new.sap && says 'No differences'

affects 's/adjust: age)/adjust: age + sex)/' gain imputed main primary && as_run
says 'Changed model `adjusted`' && says 'was `linear(adjust: age)`, and is now `linear(adjust: age + sex)`'
says '`imputed`: its results, through model `adjusted`' && says 'adjusted for Age and sex'
affects 's/week == n by/week < n by/' by_sex gain imputed logged main primary && as_run
says 'through define `at_week`'
affects 's/^analysis primary { population: full/analysis primary { population: adults/' by_sex gain imputed logged main primary
says '`logged`: its results, through analysis `primary`' && says 'Now: Population: `adults`'
affects '$a rounding { quantile: decimals(3) }' baseline observed older && as_run
affects '$a rounding { p: decimals(5) }' by_sex hypothetical imputed logged main primary
affects 's/treatment: arm }/treatment: arm; seed: 2 }/' imputed && as_run
affects 's/treatment: arm }/treatment: arm; conventions: r }/' baseline observed older
affects 's/"last_day"/"m1"/' harmed stayed
affects 's/hypothetical(rescue_week)/treatment_policy(rescue_week)/' had_none hypothetical
affects 's/^endpoint final/& "Last score"/' by_sex imputed logged main primary && says 'its wording'
affects 's/^analysis primary {/& footnote: "As planned";/' by_sex imputed logged primary
affects '/^listing/d' young && says 'is gone' && says 'renumbered'
affects 's/treatment: arm }/treatment: arm; unblinding: days }/' harmed stayed && says 'what a blinded run shows'

# An arm's name in a variable's name withholds it, so a new name can show it.
cat >named.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("Placebo", "Drug"); took_placebo: yesno(column: "took") }
listing takers { columns: took_placebo }
END
sed 's/took_placebo/took/' named.sap >new.sap
expect 1 "$SAPC" diff named.sap new.sap
says "It was withheld from every blinded run, and is now withheld from no blinded run."

# These are recorded, and affect nothing.
affects 's/= at_week(8)/= last(score from visits where week == 8 by week)/'
affects 's/^analysis primary {/& confidence: 0.95;/'
affects 's/max(pain/min(pain/' && says 'Changed derive `worst_month`'

# A value follows only the endpoint that it selects.
printf 'analysis both { population: full; endpoint: final, worst_month; model: linear() }\nvalue one = both[final].p\n' >>plan.sap
affects 's/max(pain/min(pain/' both

refuses 'only with a plan' "$SAPC" diff plan.sap old
refuses 'not for plans' "$SAPC" diff plan.sap new.sap --partial
echo 'summary broken { variables: nothing }' >>new.sap
refuses 'new.sap:' "$SAPC" diff plan.sap new.sap

# The seed, the conventions and a spline's knots reach the outputs that read them.
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("P", "A"); b: yesno; x: number; y: number; site: category }
analysis exact { endpoint: b; model: fisher() }
analysis sampled { endpoint: b; model: fisher(simulations: 1000) }
analysis curved { endpoint: y; model: linear(adjust: spline(x, knots: [1, 2, 3])) }
analysis clustered { endpoint: y; model: linear(cluster: site) }
END
affects 's/treatment: arm }/treatment: arm; seed: 2 }/' sampled
affects 's/treatment: arm }/treatment: arm; conventions: stata }/' clustered
affects 's/1, 2, 3/1, 2, 4/' curved

# Code that reads either names its READS_ flag, as a reminder that the catalogue must declare it.
undeclared=$(grep -rlE 'fit->seed|trial->seed|->conventions' "$ROOT/runtime/analysis" "$ROOT/runtime/data" | xargs grep -L READS_ || true)
[ -z "$undeclared" ] || fail "these read the seed or the conventions; declare that in the catalogue, and name the flag there: $undeclared"

# NeoVT-AMR takes both sides of each of its conditional rules, and runs as a safety-only interim report.
. "$ROOT/tests/harness/tools.sh"
expect 0 "$SAPC" build "$ROOT/examples/neovt-amr/plan.sap" -o neovt

ran() { grep -q "^$1,$2,.*,estimate,-\{0,1\}[0-9]" out/results.csv || fail "$1 has no estimate for $2"; }
skipped() { grep -q "^$1,$2,.*,skipped,1," out/results.csv || fail "$1 was run for $2"; }
chose() { grep -q "^$1,$2,.*,chosen,$3," out/results.csv || fail "$1 did not choose model $3 for $2"; }

# trial OUTPUTS OPTION...: simulates with those options, and runs those outputs.
trial() {
    outputs=$1
    shift
    expect 0 ./neovt --simulate data --seed 1 "$@"
    expect 0 ./neovt --data data --out out --only "$outputs"
}
deviating=censored,imputed,weighted

# Few deviations and events, and skin scores that are nearly all 0.
trial primary,$deviating,skin_transformed,skin_ordinal,time_to_any,time_to_serious \
    --set slip_rate=0 --set skin_rate=0.05 --set event_rate=0.05
chose primary mothers 1
ran skin_ordinal 'mothers,.*Skin score'
for output in censored imputed weighted skin_transformed; do skipped $output neonates; done
for output in time_to_any time_to_serious; do skipped $output ''; done

# The reverse, with the committee's report at its longest.
trial committee,skin_ordinal,time_to_any,time_to_serious --set slip_rate=0.08 --set skin_rate=0.5 --set event_rate=2
skipped skin_ordinal 'mothers,.*Skin score'
for output in censored imputed weighted time_to_any time_to_serious; do ran $output neonates; done
pages=$(pdfinfo out/report-committee.pdf | sed -n 's/^Pages: *//p')
[ "$pages" -le 25 ] || fail "the committee's report has $pages pages"
! grep -v '^\[figures/' out/report-committee.txt | grep _ || fail "the committee's report prints a name from the plan"
tr '\n' ' ' <out/report-committee.txt | tr -s ' ' >words
[ "$(grep -o 'AIC on [0-9]* complete' words | wc -l)" = 2 ] || fail "only the primary analysis should list its AICs"
holds words "Chosen by AIC: Random intercepts."
holds words "First measure; Final measure; With time since application; With IV antibiotics. Estimand:"

# What waits for the statistician runs only where it is asked for.
expect 0 ./neovt --data data --out out --only skin_transformed,at_birth,more_terms,more_censored,more_weighted,change_censored \
    --decide 'transform_skin[mothers, Skin score]=yes:A long tail' \
    --decide "further[mothers, Baby's load at birth]=yes:The arms differ" \
    --decide 'further[neonates, Klebsiella]=yes:It is common'
ran skin_transformed mothers
skipped skin_transformed neonates
for output in more_terms more_censored more_weighted; do ran $output 'mothers,.*at birth'; done
ran change_censored 'neonates,.*Klebsiella.*'
skipped more_terms 'mothers,.*Klebsiella'

# Each of the richer models, where the data call for it. The Bayesian analysis follows.
trial primary,neonatal_bayes --set fading=0.25
holds out/report.txt "SD 0.390152"
chose primary neonates 3
chose neonatal_bayes neonates 3
trial primary --set fanning=1.5
chose primary neonates 2
trial primary --set fanning=1.5 --set fading=0.7
chose primary neonates 4

# The interim report, halfway through recruitment, is the same without the laboratory's files.
interim() { expect 0 ./neovt --data data --out "$1" --only interim --set cutoff=2022-11-08; }
expect 0 ./neovt --simulate data --seed 1
interim with_counts
rm data/swabs.csv data/isolates.csv data/birth_swabs.csv
interim without_counts
says "the appendices leave out \`too_rare\`"
cmp with_counts/results.csv without_counts/results.csv
diff -r with_counts/derived without_counts/derived
holds with_counts/report-interim.txt "Serious adverse events: exact logistic regression"
grep -q '^recruitment,mothers,,,,Total,,subjects,[5-8][0-9],' with_counts/results.csv || fail "the cut-off was not applied"
! grep -rIilwE 'cfu|acquired' with_counts --exclude=log.txt --exclude-dir=plan || fail "an efficacy result was written"
# The main report keeps the titles of its chapters.
! grep -rIilw load with_counts/results.csv with_counts/derived with_counts/report-interim.* || fail "a load was written"
lacks with_counts/log.txt "load"
expect 3 ./neovt --data data --out out --only primary
says "swabs.csv"

# NeoVT-AMR takes both sides of each of its conditional rules, and runs as a safety-only interim report.
. "$ROOT/tests/harness/tools.sh"
expect 0 "$SAPC" build "$ROOT/examples/neovt-amr/plan.sap" -o neovt

ran() { grep -q "^$1,$2,.*,estimate,-\{0,1\}[0-9]" out/results.csv || fail "$1 has no estimate for $2"; }
skipped() { grep -q "^$1,$2,.*,skipped,1," out/results.csv || fail "$1 was run for $2"; }
took_branch() { grep -q "^$1,$2,.*,branch,$3," out/results.csv || fail "$1 did not take branch $3 for $2"; }

# trial OUTPUTS OPTION...: simulates with those options, and runs those outputs.
trial() {
    outputs=$1
    shift
    expect 0 ./neovt --simulate data --seed 1 "$@"
    expect 0 ./neovt --data data --out out --only "$outputs"
}
deviating=censored,imputed,weighted
further='go_further=yes:The main results differ between arms'
fell_back() { grep -q "^$1,$2,.*,fallback,$3," out/results.csv || fail "$1: the fallback for $2 is not $3"; }

# Few deviations and events, and skin scores that are nearly all 0.
trial primary,$deviating,skin_transformed,skin_ordinal,time_to_serious,time_to_severe \
    --set slip_rate=0 --set skin_rate=0.05 --set event_rate=0.05
took_branch primary mothers 4
ran skin_ordinal mothers
for output in censored imputed weighted skin_transformed time_to_serious time_to_severe; do skipped $output neonates; done
expect 0 ./neovt --data data --out out --only skin_censored,birth_censored,skin_first --decide "$further"
skipped skin_censored neonates
skipped birth_censored mothers
ran skin_first mothers

# The reverse.
trial $deviating,skin,each_site,further_analyses,skin_ordinal,time_to_serious,time_to_severe \
    --set slip_rate=0.08 --set skin_rate=0.5 --set event_rate=2
skipped skin_ordinal mothers
took_branch skin neonates 4
took_branch each_site neonates 4
fell_back censored mothers 0
skipped skin_censored mothers
skipped birth_further ''
for output in censored imputed weighted time_to_serious time_to_severe; do ran $output neonates; done
expect 0 ./neovt --data data --out out --only skin_transformed --decide 'transform_skin[mothers]=yes:A long tail'
ran skin_transformed mothers
skipped skin_transformed neonates
expect 0 ./neovt --data data --out out --only further_analyses --decide "$further"
for output in birth_further birth_subgroups birth_censored birth_imputed birth_weighted skin_further skin_first \
    skin_final maternal_skin_subgroups skin_censored skin_imputed skin_weighted; do ran $output mothers; done
ran neonatal_skin_subgroups neonates

# One more parameter raises the AIC by 2 at most, so this margin takes the interaction and not the covariance.
expect 0 ./neovt --data data --out out --only skin,each_site --set margin=-2.001
took_branch skin neonates 3
took_branch each_site neonates 3
expect 0 ./neovt --data data --out out --only skin,each_site --set margin=-100
took_branch skin neonates 1
took_branch each_site neonates 1

# Censoring leaves too few mothers at the last time points for an unstructured covariance.
expect 0 ./neovt --simulate data --seed 1 --set slip_rate=0.3
expect 0 ./neovt --data data --out out --only censored,weighted --set margin=-100
fell_back censored mothers 1
fell_back weighted mothers 0 # with weights the rows are fitted as independent, so there is no covariance to fail
for output in censored weighted; do
    ran $output mothers
    fell_back $output neonates 0
done

# The golden run has the binomial models' other branch.
expect 0 ./neovt --simulate data --seed 1 --set stratum_size=21
expect 0 ./neovt --data data --out out --only acquisition_and_loss --set curved=yes
took_branch acquisition_and_loss neonates 1

# Each of the richer models, where the data call for it.
trial primary,neonatal_bayes,load_over_time --set fading=0.25
holds out/report.txt "SD 0.390152"
holds out/figures/load_over_time.svg ">72<"
took_branch primary neonates 3
took_branch neonatal_bayes neonates 1
trial primary,skin,each_site --set fanning=1.5
took_branch each_site neonates 2
took_branch primary neonates 2
took_branch skin neonates 2
trial primary --set fanning=1.5 --set fading=0.7
took_branch primary neonates 1
holds out/report.txt "The model was chosen because"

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
! grep -rIilwE 'cfu|load|site_1|acquired' with_counts --exclude=log.txt --exclude-dir=plan || fail "an efficacy result was written"
lacks with_counts/log.txt "load"
expect 3 ./neovt --data data --out out --only primary
says "swabs.csv"

# sapc help, and what is made from the same tables: the reference, the manual page and bash's completion.
. tests/harness/tools.sh

"$SAPC" help --reference >reference.md
[ -z "${APPROVE-}" ] || cp reference.md "$ROOT/docs/reference.md"
diff "$ROOT/docs/reference.md" reference.md || fail "docs/reference.md is out of date: make approve CASES=$0"

expect 0 "$SAPC" help cox
says "a time to event" && says "default breslow (sas), efron" && says "fallback" && says "contrasts: estimate"
expect 0 "$SAPC" help kaplan_meier poisson 'ties:' kenward_roger p_ph methods
says "figure name = kaplan_meier(...)" && says "Greenwood" && says "a Poisson count" && says "in rounding"
says "df: kenward_roger, in mixed" && says "a result row of cox" && says "win_ratio"
expect 0 "$SAPC" help manuscript knots empty on blocks chosen failures
says "all: manuscript, in rounding" && says "spline(x, knots: 4)" && says "a result row of best"
expect 0 "$SAPC" help blank
lacks printed "default no" # unless the plan says, a blank is missing
expect 0 "$SAPC" help check
says "sapc check PLAN" && says "severity:"
[ "$("$SAPC" help diff)" = "$("$SAPC" diff --help)" ] || fail "help COMMAND"
refuses 'did you mean `logistic`' "$SAPC" help logistc

"$SAPC" help --man >sapc.1
MANWIDTH=200 man --warnings=w -l sapc.1 >page 2>warnings
[ ! -s warnings ] || fail "$(cat warnings)"
holds page "sapc new KIND [-o PLAN]" && holds page "--derived small|all|none" && holds page "5 the system failed"

# completes EXPECTED WORD...: the last word is being typed.
"$SAPC" help --completion >completion
completes() {
    wanted=$1
    shift
    got=$(bash -uc '. ./completion; COMP_WORDS=(sapc "$@") COMP_CWORD=$#; _sapc; IFS=,; echo "${COMPREPLY[*]}"' bash "$@")
    [ "$got" = "$wanted" ] || fail "$*: $got, not $wanted"
}
mkdir trials && touch "trial one.sap" trial.csv
completes explain,export ex
completes "trial one.sap,trials" check tr
completes "trial one.sap,trial.csv,trials" init tr
completes --check fmt --c
completes --tolerance run plan.sap --tol
completes trials run plan.sap --data tr
completes masked,pooled run plan.sap --blind =
completes pooled run plan.sap --blind = p
completes "" run plan.sap --seed ""
completes cluster,crossover new c
completes kaplan_meier help kap

# Every name that is offered has help.
expect 0 bash -c '. ./completion; COMP_WORDS=(sapc help "") COMP_CWORD=2; _sapc; "$SAPC" help "${COMPREPLY[@]}"'

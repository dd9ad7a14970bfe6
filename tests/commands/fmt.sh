# sapc fmt, on files and standard input. tests/format has the layout itself.
. tests/harness/tools.sh
echo 'derive x=1' >untidy && echo 'derive x = 1' >tidy

cp untidy a.sap && cp tidy b.sap && chmod 640 a.sap && ln -s a.sap link.sap
expect 1 "$SAPC" fmt --check a.sap b.sap
says a.sap && lacks printed b.sap && cmp a.sap untidy
before=$(stat -c %i b.sap)
expect 0 "$SAPC" fmt link.sap b.sap
cmp a.sap tidy
[ -L link.sap ] && [ "$(stat -c %a a.sap)" = 640 ] && [ "$(stat -c %i b.sap)" = "$before" ] || fail "a link, a mode or a tidy file changed"
"$SAPC" fmt <untidy | cmp - tidy
expect 1 "$SAPC" fmt --check - <untidy

# A file that cannot be formatted is left as it is, and does not stop the others.
printf 'derive y=2\nderive x = (' >broken.sap && cp broken.sap kept && cp untidy a.sap
refuses "broken.sap:2:12: error" "$SAPC" fmt broken.sap absent.sap . a.sap
says "cannot read absent.sap"
cmp broken.sap kept && cmp a.sap tidy
cp untidy a.sap && ln a.sap hard.sap
expect 5 "$SAPC" fmt a.sap
says "hard links" && rm hard.sap
status=0
(trap '' XFSZ && ulimit -f 0 && exec "$SAPC" fmt a.sap) 2>/dev/null || status=$?
[ $status = 5 ] && cmp a.sap untidy && [ -z "$(find . -name '.sapc-fmt*')" ] || fail "a failed write gave $status, or left its mark"

# No key moves, nor any number drawn from one.
cat >plan.sap <<'END'
trial t{subjects:people;treatment:arm}
data people=read("people.csv"){id:id;arm:category("A","B");x:integer;y:integer}
simulate people=rows(60){x:normal(50,9);y:if bernoulli(0.2)then missing else normal(x/2,5)}
define over_(k)=[x>k]
model m=linear(adjust:x+log(x*2))
summary s{variables:x+y,over_(45);by:cut(x,[50],["Low","High"])}
analysis a{endpoint:y-1;model:m;missing:multiple_imputation(imputations:5)}
analysis b{endpoint:y;model:best(m,m(also:x^2),by:aic)}
value v=a[y-1].estimate*2
END
quickly expect 0 "$SAPC" run plan.sap --simulate data
quickly expect 0 "$SAPC" run plan.sap --out before
expect 0 "$SAPC" fmt plan.sap
holds plan.sap 'value v = a[y-1].estimate * 2'
quickly expect 0 "$SAPC" run plan.sap --out after
cmp before/results.csv after/results.csv

"$SAPC" fmt --check "$ROOT"/examples/*/*.sap || fail "run sapc fmt on those"

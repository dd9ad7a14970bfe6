# Tries a page's fenced blocks in order, in a folder that holds a copy of examples/, with sapc on the PATH.
#
#   ```sap               a whole plan, which must compile
#   ```sap colon         declarations that must compile after examples/colon/data.sap
#   ```sap > FILE        a plan that is also saved for later commands; >> adds to one
#   ```sh run            commands that must succeed; in the tutorial every sh block is run
#   ```sh run status=N   the same, but the last command must give that status
#   ... unsanitized      not under the sanitizers, which put a temporary path into each program
page=$ROOT/$1
blocks=$SCRATCH/blocks
mkdir "$blocks" "$SCRATCH/work" "$SCRATCH/work/build"
cp -R "$ROOT/examples" "$SCRATCH/work"
ln -s "$SAPC" "$SCRATCH/work/build/sapc"
PATH=$SCRATCH/work/build:$PATH
cd "$SCRATCH/work"

# Each block goes to a file named after its line; the index has that line and the words of its fence.
awk -v blocks="$blocks" '
    /^```/ && file { close(file); file = ""; next }
    /^```/ { file = blocks "/" NR; printf "" >file; print NR, substr($0, 4); next }
    file { print >file }' "$page" >"$SCRATCH/index"

try_plan() {
    case $2 in
    "") cp "$1" example.sap && sapc check example.sap ;;
    colon) cat examples/colon/data.sap "$1" >example.sap && sapc check example.sap ;;
    ">> "*) cat "$1" >>"${2#>> }" && sapc check "${2#>> }" ;;
    "> "*) cat "$1" >"${2#> }" && sapc check "${2#> }" ;;
    *) echo "unknown fence: sap $2" && false ;;
    esac
}

# The folder that one block changes to is where the next begins.
try_commands() {
    case $page:$2 in
    */tutorial.md:* | *:run*) ;;
    *) return 0 ;;
    esac
    case $2 in *unsanitized*) ! ldd "$SAPC" | grep -q libasan || return 0 ;; esac
    expected=0
    case $2 in *status=*) expected=${2##*status=} ;; esac
    status=0
    sh -ec 'trap "pwd >\"$SCRATCH/folder\"" EXIT; . "$0"' "$1" </dev/null || status=$?
    cd "$(cat "$SCRATCH/folder")" && [ $status = "$expected" ]
}

while read -r line language words; do
    case $language in
    sap) try_plan "$blocks/$line" "$words" ;;
    sh) try_commands "$blocks/$line" "$words" ;;
    esac || { echo "$1:$line: this block fails" && exit 1; }
done <"$SCRATCH/index"

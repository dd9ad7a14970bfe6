# The installed files for Vim and Neovim, and the language server through a headless Neovim.
. tests/harness/tools.sh
unset MAKEFLAGS
expect 0 make -C "$ROOT" -o all install BUILD="$BUILD" DESTDIR="$SCRATCH" PREFIX=/usr
refuses "--port" "$SAPC" lsp --port
command -v nvim >/dev/null || { echo "there is no Neovim" && exit 77; }
export HOME="$SCRATCH" XDG_CACHE_HOME="$SCRATCH" XDG_DATA_HOME="$SCRATCH" XDG_STATE_HOME="$SCRATCH" PATH="$SCRATCH/usr/bin:$PATH"
setup="set runtimepath+=$SCRATCH/usr/share/sapc/vim | filetype plugin on | syntax on"

cat >words.sap <<'END'
data d = read("a # \" b") { seen: date } # if
analysis a { by: date; model: cox(); when: 6 days is missing }
END
cat >colours.vim <<'END'
call cursor(1, 1)
let words = ['data', '#', '"', 'date', 'if', 'analysis', 'by', 'date', 'cox', 'days', 'is', 'missing']
call writefile([join(map(words, 'search(v:val, "cW") . synIDattr(synID(line("."), col("."), 1), "name")'))], 'colours')
quitall!
END
for editor in nvim vim; do
    command -v $editor >/dev/null || continue
    expect 0 $editor -es -N -n -u NONE -i NONE --cmd "let g:sapc_server = 0 | $setup" -S colours.vim words.sap
    holds colours "1sapDeclaration 1sapString 1sapEscape 1sapType 1sapComment 2sapDeclaration 2sapProperty 2 2sapFunction 2sapNumber 2sapKeyword 2sapConstant"
    rm colours
done

# A folder whose name must be percent-encoded; a byte order mark; CRLF; and a character of two UTF-16 units.
mkdir -p "my 100% trïal/parts" && cd "my 100% trïal"
printf '\357\273\277' >plan.sap
cat >>plan.sap <<'END'
data people = read("people.csv") { weight: number; id: id; arm: category("Placebo", "Active") }
trial small { subjects: people }
include "parts/outputs.sap"
END
printf 'summary table_1 "Größe 😀" { variables: wieght; by: arm }\r\ninclude "checks.sap"\r\n' >parts/outputs.sap
echo 'check plausible = mean(weight over people) > 0' >parts/checks.sap
# A file that is not open is also checked through its plan.
for message in '"id":1,"method":"initialize","params":{}' '"id":2,"method":"textDocument/definition","params":{
    "textDocument":{"uri":"file://'"$SCRATCH"'/my%20100%25%20tr%C3%AFal/parts/checks.sap"},"position":{"line":0,"character":24}}'; do
    printf 'Content-Length: %d\r\n\r\n{"jsonrpc":"2.0",%s}' $((${#message} + 18)) "$message"
done >messages
expect 1 "$SAPC" lsp --stdio <messages
says 'tr%C3%AFal/plan.sap","range":{"start":{"line":0,"character":35}'

expect 0 nvim --headless -n -u NONE -i NONE --cmd "$setup" -c "luafile $ROOT/tests/editor/neovim.lua"
says "all passed"
expect 0 "$SAPC" check plan.sap

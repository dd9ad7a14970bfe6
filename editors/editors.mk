# `make` fills in the files for Vim and Neovim, in build/editors/vim, and `make install` carries them.
# make vsix           the extension for VS Code, at build/sapc.vsix
# make check-editors  the tests and linters that need Node; like `make vsix`, it fetches its npm packages
EDITORS := $(BUILD)/editors
VIM_FILES := $(patsubst editors/%,$(EDITORS)/%,$(basename $(wildcard editors/vim/*/*.in)) \
    $(wildcard editors/vim/*/*.vim editors/vim/*/*.lua))
TEXTMATE := $(EDITORS)/vscode/syntaxes/sap.tmLanguage.json
NPM := npm --prefix editors/vscode --silent

.PHONY: vsix check-editors
all: $(VIM_FILES)

$(EDITORS)/%: editors/%.in editors/fill $(BUILD)/sapc
	@mkdir -p $(@D) && editors/fill $(BUILD)/sapc $< >$@

$(EDITORS)/%: editors/%
	@mkdir -p $(@D) && cp $< $@

editors/vscode/node_modules/.package-lock.json: editors/vscode/package-lock.json
	@tools/setup editors
	@$(NPM) ci --ignore-scripts --no-audit --no-fund && touch $@

# The extension is gathered in the build folder, with only the packages that it runs.
vsix: editors/vscode/node_modules/.package-lock.json
	@tools/setup build
	+@$(AGAIN) $(TEXTMATE)
	@cd editors/vscode && cp ../../LICENSE package*.json extension.js language.json $(abspath $(EDITORS))/vscode
	@cd $(EDITORS)/vscode && npm --silent ci --omit=dev --ignore-scripts --no-audit --no-fund --prefer-offline && \
	    $(CURDIR)/editors/vscode/node_modules/.bin/vsce package --allow-missing-repository -o $(abspath $(BUILD))/sapc.vsix

check-editors: vsix
	@tools/setup editors
	@luacheck --quiet editors/vim tests/editor
	@$(NPM) run lint
	@BUILD=$(abspath $(BUILD)) $(NPM) test

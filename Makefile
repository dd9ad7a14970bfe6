# make            the compiler, at build/sapc
# make demo       runs the colon cancer trial's plan
# make check      every test; `make check CASES=tests/validation/NAME` runs one (see tests/run)
# make sanitize   the same under AddressSanitizer and UBSan
# make lint       clang-format and clang-tidy
# make approve    takes what the examples now give as golden/
# make examples   runs the examples on 21 synthetic trials each; `EXAMPLES=react` runs one
# make calibrate  rehearses every pair of features (see docs/validation.md)
# make bench      times sapc on synthetic trials; `BENCH=workloads` runs one part (see docs/speed.md)
# make install    under PREFIX (/usr/local); `make deb` makes a package
# make vsix       the extension for VS Code (see editors/editors.mk)
# make slurm      tries a sharded rehearsal on a private one-node Slurm
BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2
JOBS ?= $(shell nproc)
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
PACKAGES := gsl nettle jansson libutf8proc minizip expat cairo freetype2
INCLUDES := -Iruntime/include -Iruntime -Icompiler -I$(BUILD)/grammar \
    $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) 2>/dev/null))
ALL_CFLAGS = -std=c11 -D_GNU_SOURCE -ffp-contract=off -ffunction-sections -fdata-sections -pthread \
    $(WARNINGS) $(INCLUDES) $(CFLAGS)
LIBS := $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -lreadstat -lz -lm -pthread

objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
RUNTIME := $(call objects,$(sort $(shell find runtime -name '*.c')))
GRAMMAR := $(BUILD)/grammar/parser.o $(BUILD)/grammar/scanner.o
MAIN := $(BUILD)/compiler/commands/main.o
COMPILER := $(filter-out $(MAIN),$(call objects,$(sort $(shell find compiler -name '*.c')))) $(GRAMMAR) \
    $(BUILD)/r_files.o $(BUILD)/starter_files.o
R_FILES := $(sort $(shell find compiler -name '*.R'))
SUPPORT := $(call objects,$(wildcard tests/support/*.c))
SUITES := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name '*_test.c')))

SOURCES := $(shell find compiler runtime tests -name '*.[ch]' -not -path 'tests/released/*')
TIDIED := $(patsubst %.c,$(BUILD)/tidy/%.done,$(filter %.c,$(SOURCES)))

.PHONY: all suites unit demo check sanitize lint tidy approve examples bench install uninstall deb slurm clean
.SECONDARY:
.DELETE_ON_ERROR:
all: $(BUILD)/sapc

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(if $(filter tests/%,$<),-Itests) -MMD -MP -c $< -o $@

$(BUILD)/grammar/parser.c: grammar/sap.y
	@mkdir -p $(@D)
	bison -Wall -Werror --header=$(@D)/parser.h -o $@ $<

$(BUILD)/grammar/scanner.c: grammar/sap.l $(BUILD)/grammar/parser.c
	flex -o $@ $<

$(BUILD)/grammar/%.o: $(BUILD)/grammar/%.c
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(filter $(BUILD)/compiler/syntax/% $(BUILD)/compiler/format/% $(BUILD)/compiler/editor/%,$(COMPILER)): | $(BUILD)/grammar/parser.c

# sapc carries the R that `sapc export` draws on, and the plans of `sapc new`.
$(BUILD)/r_files.c: $(R_FILES)
$(BUILD)/starter_files.c: $(sort $(wildcard compiler/init/starters/*.sap))
$(BUILD)/r_files.c $(BUILD)/starter_files.c: tools/embed
	@mkdir -p $(@D) && tools/embed $(basename $(@F)) $(filter-out tools/embed,$^) >$@

$(BUILD)/r_files.o $(BUILD)/starter_files.o: %.o: %.c
	$(CC) $(ALL_CFLAGS) -c $< -o $@

# Quick append keeps members of the same name from different folders.
$(BUILD)/libsap.a: $(RUNTIME)
$(BUILD)/libsapc.a: $(COMPILER)
$(BUILD)/libsap.a $(BUILD)/libsapc.a:
	@rm -f $@ && $(AR) qcsD $@ $^

$(BUILD)/compiler/commands/toolchain.o: ALL_CFLAGS += \
    $(if $(filter /%,$(shell $(CC) -print-file-name=libreadstat.a)),-DHAVE_READSTAT_ARCHIVE)

# sapc finds the runtime and its headers beside itself.
$(BUILD)/include:
	@mkdir -p $(@D) && ln -sfnr runtime/include $@

$(BUILD)/sapc: $(MAIN) $(BUILD)/libsapc.a $(BUILD)/libsap.a | $(BUILD)/include
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -Wl,--gc-sections -Wl,--as-needed $(LIBS) -o $@

$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(SUPPORT) $(BUILD)/libsapc.a $(BUILD)/libsap.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -Wl,--gc-sections -Wl,--as-needed $(LIBS) $(shell pkg-config --libs check) -o $@

suites: $(SUITES)

unit: suites
	@BUILD=$(BUILD) tests/run unit

# ---- Targets that do their own set-up. A second make then sees the packages just installed. ----

AGAIN = $(MAKE) --no-print-directory -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

demo:
	@tools/setup build
	+@echo "Building sapc"; $(AGAIN) all
	$(BUILD)/sapc run examples/colon/plan.sap --out $(BUILD)/demo
	@awk '/^(Table|Figure|Listing) [0-9]/{shown++} shown == 1' $(BUILD)/demo/report.txt
	@echo "The whole report is $(abspath $(BUILD))/demo/report.html"

check:
	@tools/setup build test
	+@echo "Building sapc and its tests"; $(AGAIN) all $(if $(filter-out tests/% golden% docs%,$(or $(CASES),all)),suites)
	@BUILD=$(BUILD) JOBS=$(JOBS) tests/run $(CASES)

SANITIZERS := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
sanitize:
	+@$(AGAIN) check BUILD=$(BUILD)-sanitized CFLAGS='$(SANITIZERS)'

approve:
	+@$(AGAIN) all
	@BUILD=$(BUILD) JOBS=$(JOBS) APPROVE=yes tests/run $(or $(CASES),golden)

examples:
	@tools/setup build
	+@$(AGAIN) all
	@BUILD=$(BUILD) JOBS=$(JOBS) tools/examples $(EXAMPLES)

bench:
	@tools/setup build bench
	+@$(AGAIN) all
	@BUILD=$(BUILD) tests/bench/run $(BENCH)

lint:
	@tools/setup build test lint
	@clang-format --dry-run -Werror $(SOURCES)
	+@$(AGAIN) -k tidy

tidy: $(TIDIED)

# The analyser's budget for each function keeps the whole tree within a few minutes.
$(BUILD)/tidy/%.done: %.c .clang-tidy $(filter %.h,$(SOURCES)) | $(BUILD)/grammar/parser.c
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(ALL_CFLAGS) -Itests -fno-caret-diagnostics \
	    -Xclang -analyzer-config -Xclang max-nodes=5000
	@touch $@

slurm:
	@tools/setup build slurm
	+@$(AGAIN) all
	@BUILD=$(BUILD) tests/slurm/try

# ---- Installing. The tree under PREFIX may be moved as a whole. ----

# Only bash expands the ~ of PREFIX=~/.local, and the quotes below would make it a folder's name.
ROOT = $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))
MANUAL := share/man/man1/sapc.1
COMPLETION := share/bash-completion/completions/sapc

install: all
	install -D -m 755 $(BUILD)/sapc "$(ROOT)/bin/sapc"
	install -D -m 644 -t "$(ROOT)/lib/sapc" $(BUILD)/libsap.a
	install -D -m 644 -t "$(ROOT)/lib/sapc/include/sap" runtime/include/sap/*.h
	@for file in $(wildcard README.md) LICENSE $$(find docs examples -type f -not -path '*/out/*'); do \
	    install -D -m 644 "$$file" "$(ROOT)/share/doc/sapc/$$file" || exit; done
	@for file in $(VIM_FILES:$(EDITORS)/%=%); do \
	    install -D -m 644 "$(EDITORS)/$$file" "$(ROOT)/share/sapc/$$file" || exit; done
	@$(BUILD)/sapc help --man | install -D -m 644 /dev/stdin "$(ROOT)/$(MANUAL)"
	@$(BUILD)/sapc help --completion | install -D -m 644 /dev/stdin "$(ROOT)/$(COMPLETION)"

uninstall:
	rm -f "$(ROOT)/$(MANUAL)" "$(ROOT)/$(MANUAL).gz" "$(ROOT)/$(COMPLETION)"
	rm -rf "$(ROOT)/bin/sapc" "$(ROOT)/lib/sapc" "$(ROOT)/share/sapc" "$(ROOT)/share/doc/sapc"

deb:
	@tools/setup build
	+@rm -rf $(BUILD)/package && $(AGAIN) install DESTDIR=$(BUILD)/package PREFIX=/usr
	@tools/deb $(BUILD)/package $(BUILD)

clean:
	rm -rf $(BUILD) $(BUILD)-sanitized

-include editors/editors.mk tests/fuzz/fuzz.mk tests/calibrate/calibrate.mk
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)

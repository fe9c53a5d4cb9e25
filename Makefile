# make            build/stimrig
# make demo       run the Stroop example
# make check      the quick tests
# make test       every test
# make lint       formatting and static checks
# make bench      speed and memory
# make fuzz       two minutes of libFuzzer on each parser
#
# WINDOW=0 builds without SDL, and so without `run --window`.
# SANITIZE=address or SANITIZE=thread builds in a folder of its own under build/.

VERSION := 0.1.0
WINDOW ?= 1
SANITIZE ?=
BUILD ?= build$(if $(SANITIZE),/$(SANITIZE))
CFLAGS ?= -O2 -g
PYTHON := /usr/bin/python3

MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif

PACKAGE_GROUPS := build $(if $(filter 1,$(WINDOW)),window)
# These libraries take long to load, and most experiments do not need them.
LOADED_ON_USE := matio avcodec avformat avutil swscale swresample
SANITIZE_address := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
	-fno-omit-frame-pointer -O1
# Clang takes NULL + 0, the end of an empty list, for an overflow.
SANITIZE_fuzz := $(SANITIZE_address) -fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow
SANITIZE_thread := -fsanitize=thread -O1
LANGUAGE = -std=c17 -D_GNU_SOURCE -I. -DSTIMRIG_VERSION='"$(VERSION)"' \
	-DSTIMRIG_WINDOW=$(WINDOW) $(LIBRARY_CFLAGS)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wvla -Werror
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CFLAGS) $(SANITIZE_$(SANITIZE)) -pthread
LINK_LIBRARIES = $(LDFLAGS) -Wl,--as-needed $(LIBRARY_LIBS) -lm

FOLDERS := boot boot/kiosk boot/transfer tools elements config $(patsubst %/,%,$(wildcard engine/*/))
SOURCES := $(filter-out boot/main.c,$(wildcard $(FOLDERS:=/*.c)))
EMBEDDED := $(wildcard $(FOLDERS:=/*.glsl) $(FOLDERS:=/*.lua) $(FOLDERS:=/*.sql) $(FOLDERS:=/*.conf))
OBJECTS := $(SOURCES:%.c=$(BUILD)/obj/%.o) $(EMBEDDED:%=$(BUILD)/obj/%.o)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/test_*.c))
FUZZERS := $(patsubst tests/fuzz/%.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c))
BENCHMARKS := $(patsubst tests/bench/%.c,$(BUILD)/bench/%,$(wildcard tests/bench/*.c))

.PHONY: all demo check test lint tidy annotations bench fuzz fuzzers fuzz-programs programs format docs clean
.DELETE_ON_ERROR:

all: $(BUILD)/stimrig

# Make builds this file first and then starts again, so packages are there before they are asked
# for. It is named after WINDOW, so that changing WINDOW makes it again. The stamp changes only if
# the flags have, and then everything is compiled again.
COMPILE_STAMP := $(BUILD)/flags
FLAGS_FILE := $(BUILD)/libraries-$(WINDOW).mk
ifneq ($(MAKECMDGOALS),clean)
-include $(FLAGS_FILE)
endif
$(FLAGS_FILE): tools/packages.txt Makefile
	@tools/install-packages.sh $(PACKAGE_GROUPS)
	@mkdir -p $(@D) && rm -f $(BUILD)/libraries-*.mk
	@set -e; \
	names=$$(awk 'NF == 3 && index(" $(PACKAGE_GROUPS) ", " " $$1 " ") { print $$3 }' $<); \
	cflags=$$(pkg-config --cflags $$names); libs=$$(pkg-config --libs $$names); \
	echo "LIBRARY_CFLAGS := $$cflags" | sed 's/ -I/ -isystem /g' > $@; \
	for name in $(LOADED_ON_USE); do \
		file=$$(objdump -p "$$($(CC) -print-file-name=lib$$name.so)" | awk '/SONAME/ { print $$2 }'); \
		echo "LIBRARY_CFLAGS += -DSTIMRIG_$$(echo $$name | tr a-z A-Z)='\"$${file:?}\"'" >> $@; \
	done; \
	echo "LIBRARY_LIBS := $$libs" >> $@
	@echo '$(VERSION) $(WINDOW) $(WARNINGS) $(CFLAGS)' | cat - $@ | grep -v LIBRARY_LIBS > $(COMPILE_STAMP).new
	@cmp -s $(COMPILE_STAMP).new $(COMPILE_STAMP) || cp $(COMPILE_STAMP).new $(COMPILE_STAMP)

$(BUILD)/obj/%.o: %.c $(COMPILE_STAMP)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

ELEMENT_TYPES = $(sort $(shell sed -n 's/^const struct element_type \(.*\) = {$$/\1/p' elements/*.c))
LIBRARY_TARGETS := $(BUILD)/obj/elements/library.o $(BUILD)/lint/elements/library.c.ok
$(LIBRARY_TARGETS): private LANGUAGE += '-DELEMENT_TYPES=$(foreach type,$(ELEMENT_TYPES),TYPE($(type)))'
$(LIBRARY_TARGETS): $(wildcard elements/*.c)

$(EMBEDDED:%=$(BUILD)/obj/%.o): $(BUILD)/obj/%.o: % tools/embed.sh
	@mkdir -p $(@D)
	@tools/embed.sh $< | $(CC) -x c -c - -o $@

$(BUILD)/libstimrig.a: $(OBJECTS)
	@rm -f $@ && $(AR) qcs $@ $^

LINKED := $(if $(SANITIZE),$(BUILD)/obj/tests/keep_libraries.o) $(BUILD)/libstimrig.a

$(BUILD)/stimrig: $(BUILD)/obj/boot/main.o $(LINKED)
	@echo "LD $@"
	@$(COMPILE) $^ -o $@ $(LINK_LIBRARIES)

$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(LINKED)
	@mkdir -p $(@D)
	@$(COMPILE) $^ -o $@ $(LINK_LIBRARIES) -lcmocka

$(BENCHMARKS): $(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(LINKED)
	@mkdir -p $(@D)
	@$(COMPILE) $^ -o $@ $(LINK_LIBRARIES)

$(FUZZERS): $(BUILD)/%: $(BUILD)/obj/tests/fuzz/%.o $(LINKED)
	@$(COMPILE) -fsanitize=fuzzer $^ -o $@ $(LINK_LIBRARIES)

$(BUILD)/transfer_driver: $(BUILD)/obj/tests/e2e/transfer_driver.o $(LINKED)
	@$(COMPILE) $^ -o $@ $(LINK_LIBRARIES)

programs: $(BUILD)/stimrig $(BUILD)/transfer_driver $(UNIT_TESTS) $(BENCHMARKS)

fuzz-programs: $(BUILD)/stimrig $(FUZZERS)

# This is also the test that stimrig builds with Clang, and without SDL.
fuzzers:
	@tools/install-packages.sh $(PACKAGE_GROUPS) fuzz
	@$(MAKE) fuzz-programs SANITIZE=fuzz CC=clang WINDOW=0

fuzz: fuzzers
	@ls tests/fuzz/seeds | xargs -P $$(nproc) -I NAME tests/fuzz/run.sh NAME -max_total_time=120

demo: all
	@tools/demo.sh $(BUILD)/stimrig

check:
	@tools/install-packages.sh $(PACKAGE_GROUPS) test
	@$(MAKE) programs
	@tests/run.sh quick

test:
	@tools/install-packages.sh $(PACKAGE_GROUPS) test vm
	@$(MAKE) programs
	@$(MAKE) programs SANITIZE=address
	@$(MAKE) programs SANITIZE=thread
	@$(MAKE) fuzzers
	@tests/run.sh all

bench:
	@tools/install-packages.sh $(PACKAGE_GROUPS) test vm bench
	@$(MAKE) all $(BENCHMARKS)
	@$(PYTHON) -B tests/bench/bench.py

docs: all
	$(BUILD)/stimrig help --markdown > docs/reference.md
	@tools/install-packages.sh test
	$(PYTHON) -B tools/gallery.py $(BUILD)/stimrig

# Each C file is linted by a rule of its own, so that they share the processors and only the changed
# ones are linted again.
FILES = $(sort $(shell find boot config docs elements engine tests tools $(wildcard image) $(1)))
C_FILES := $(call FILES,-name '*.[ch]')
TIDIED := $(patsubst %,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES)))

$(TIDIED): $(BUILD)/lint/%.ok: % $(filter %.h,$(C_FILES)) .clang-tidy
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) > $@ 2>&1 || { cat $@; exit 1; }

tidy: $(TIDIED)

annotations: all
	@$(PYTHON) -B tools/check_annotations.py $(BUILD)/stimrig

lint:
	@tools/install-packages.sh $(PACKAGE_GROUPS) test lint
	@clang-format --dry-run --Werror $(C_FILES)
	@luacheck --quiet $(call FILES,-name '*.lua')
	@$(MAKE) annotations
	@shellcheck .ci/run $(call FILES,-name '*.sh')
	@$(PYTHON) -m flake8 $(call FILES,-name '*.py')
	@$(PYTHON) -m mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy \
		$(filter-out tests/%,$(call FILES,-name '*.py'))
	@$(MAKE) tidy
	@echo "Lint found nothing."

format:
	clang-format -i $(C_FILES)

clean:
	rm -rf build

include image/image.mk

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d)

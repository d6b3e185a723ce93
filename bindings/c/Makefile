# Builds libroutewire.a, and puts routewire.h beside it. It needs GNU make, and GCC or Clang. docs/reference/c.md is the manual.
#
#   make OUT=FOLDER                      where to build
#   make CC=mips-linux-gnu-gcc           for another CPU
#   make SIMD=1 CFLAGS="-O2 -msse4.2"    from the SIMD modules, which need SIMDe's headers and a little-endian CPU

ROOT := ../..
OUT ?= $(ROOT)/build/c
CFLAGS ?= -O2

KIND := $(if $(filter 1,$(SIMD)),simd,scalar)
OWN := codec columns times tables writer message forward status
OBJECTS := $(patsubst %,$(OUT)/%.o,$(OWN) $(KIND) writer-$(KIND))
HEADERS := $(wildcard *.h wasm/*.h) $(ROOT)/dist/layout.h $(ROOT)/dist/c/exports.h
# A fused multiply and add would round a time differently. The library stores words where its caller reads columns.
COMPILE := $(CC) -std=c11 -fPIC -ffp-contract=off -fno-strict-aliasing -I. -I$(ROOT)/dist -I$(ROOT)/dist/c $(CPPFLAGS) $(CFLAGS)

# The package comes with the modules as C. A checkout makes them first.
ifneq ($(wildcard $(ROOT)/scripts/ready.mjs),)
ifneq ($(shell node $(ROOT)/scripts/ready.mjs --modules && echo ready),ready)
$(error The modules could not be built, for which a checkout needs Node 20 or later)
endif
endif

all: $(OUT)/libroutewire.a $(OUT)/routewire.h

$(OUT)/libroutewire.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(OUT)/routewire.h: routewire.h $(OUT)/command
	cp $< $@

$(OUT)/%.o: %.c $(HEADERS) $(OUT)/command
	$(COMPILE) -Wall -Wextra -c -o $@ $<

$(OUT)/%.o: $(ROOT)/dist/c/%.c $(HEADERS) $(OUT)/command
	$(COMPILE) -c -o $@ $<

# This file changes with the compiler and its flags, so that objects for another CPU are never taken as up to date.
$(OUT)/command: FORCE
	@mkdir -p $(OUT)
	@echo '$(KIND) $(COMPILE)' | cmp -s - $@ || echo '$(KIND) $(COMPILE)' >$@

.PHONY: all FORCE

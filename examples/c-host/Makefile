# Builds routewire's C library, and the host on top of it. Variables such as CC and CFLAGS reach the library too.

# With the installed package, this is node_modules/routewire/bindings/c.
ROUTEWIRE ?= ../../bindings/c
OUT ?= ../../build/c-host
CFLAGS ?= -O2

$(OUT)/host: host.c pcap.c pcap.h totals.h $(OUT)/libroutewire.a
	$(CC) $(CFLAGS) -Wall -Wextra -I$(OUT) $(LDFLAGS) -o $@ $(filter %.c %.a,$^)

$(OUT)/libroutewire.a: FORCE
	$(MAKE) -C $(ROUTEWIRE) OUT=$(abspath $(OUT))

run: $(OUT)/host
	$< ../line4.pcap

.PHONY: run FORCE

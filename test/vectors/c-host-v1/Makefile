# Turns the scalar module into C with wasm2c, and links it with the host. Run `npm run build` first.
# Written for wabt 1.0.32, as in Debian 12; later versions name the generated functions differently.

DIST ?= ../../dist
OUT ?= ../../build/c-host
WASM_RT ?= /usr/share/wabt/wasm2c
CFLAGS ?= -O2

# Explicit bounds checks in place of guard pages, which reserve 8 GiB of address space.
FLAGS = $(CFLAGS) -DWASM_RT_MEMCHECK_SIGNAL_HANDLER=0 -I$(DIST) -I$(OUT) -I$(WASM_RT)

$(OUT)/host: host.c pcap.c pcap.h $(DIST)/layout.h $(OUT)/kernel.o $(OUT)/wasm-rt-impl.o
	$(CC) $(FLAGS) -Wall -Wextra -o $@ $(filter %.c %.o,$^) -lm

$(OUT)/kernel.o: $(DIST)/scalar.wasm
	mkdir -p $(OUT)
	wasm2c $< --module-name kernel -o $(OUT)/kernel.c
	$(CC) $(FLAGS) -c -o $@ $(OUT)/kernel.c

$(OUT)/wasm-rt-impl.o: $(WASM_RT)/wasm-rt-impl.c
	mkdir -p $(OUT)
	$(CC) $(FLAGS) -c -o $@ $<

run: $(OUT)/host
	$< ../line4.pcap

.PHONY: run

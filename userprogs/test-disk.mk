# What only the boot tests need: programs of the host's Debian with their libraries, and a C# program.
# The tree is laid out as a root directory, for `run --root /data`.

DEBIAN_PROGRAMS := $(addprefix $(DISK)/usr/bin/,sqlite3 lua5.4 tcc)
FOR_TCC = $(shell tcc -print-search-dirs | sed -n 's/^install: //p') \
	$(foreach file,crt1.o crti.o crtn.o libc.so libc_nonshared.a,$(abspath $(shell gcc -print-file-name=$(file)))) \
	/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2 $(filter /usr/include/%,$(shell gcc -M linux/samples/primes.c))

copy_libraries = cp --parents --dereference $$(ldd $(1) | grep -o '/[^ ]*') $(DISK)

test-disk: $(DEBIAN_PROGRAMS) $(addprefix $(DISK)/,primes.c tour $(addprefix threads-,musl glibc static-pie dynamic))

$(DEBIAN_PROGRAMS): $(DISK)/%: /%
	@mkdir -p $(@D) $(DISK)/tmp
	$(call copy_libraries,$<)
	cp $< $@

$(DISK)/primes.c: linux/samples/primes.c $(DISK)/usr/bin/tcc
	cp --parents --dereference --recursive $(sort $(FOR_TCC)) $(DISK)
	cp $< $@

THREADS_musl := musl-gcc -static
THREADS_glibc := gcc -static
THREADS_static-pie := gcc -static-pie
THREADS_dynamic := gcc -pie

$(DISK)/threads-%: linux/samples/threads.c
	@mkdir -p $(@D)
	$(THREADS_$*) -O2 -s -Wall -Werror -pthread -o $@ $<

$(DISK)/tour: $(wildcard dotnet/Tour/*.cs*)
	@mkdir -p $(@D)
	dotnet publish dotnet/Tour --verbosity quiet --disable-build-servers --output $(BUILD)/tour
	$(call copy_libraries,$(BUILD)/tour/tour)
	cp $(BUILD)/tour/tour $@

# The one static program that `keos bench` runs on both kernels.
OUT ?= ../../artifacts/userprogs/bench

$(OUT): $(wildcard *.c *.h)
	@mkdir -p $(@D)
	musl-gcc -std=gnu11 -O2 -Wall -Wextra -Werror -D_GNU_SOURCE -static -s -o $@ $(filter %.c,$^)

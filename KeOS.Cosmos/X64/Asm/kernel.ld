/* The kernel runs in the top 2 GiB, and is loaded at 32 MiB, clear of what UEFI firmware keeps lower down. */
ENTRY(boot_entry)

KERNEL_BASE = 0xffffffff80000000;

PHDRS {
  boot PT_LOAD FLAGS(7);
  text PT_LOAD FLAGS(5);
  rodata PT_LOAD FLAGS(4);
  data PT_LOAD FLAGS(6);
}

SECTIONS {
  . = 32M;
  image_start = . + KERNEL_BASE;
  .boot : { KEEP(*(.multiboot)) *(.boot) } :boot

  . = ALIGN(4K) + KERNEL_BASE;
  .text : AT(ADDR(.text) - KERNEL_BASE) {
    text_start = .;
    *(.text .text.*)
    . = ALIGN(64);
    managed_code = .;
    *(__managedcode) *(__unbox)
  } :text

  . = ALIGN(4K);
  .rodata : AT(ADDR(.rodata) - KERNEL_BASE) {
    rodata_start = .;
    *(.rodata .rodata.*) KEEP(*(.dotnet_eh_table))
  } :rodata
  .eh_frame_hdr : AT(ADDR(.eh_frame_hdr) - KERNEL_BASE) { unwind_index = .; *(.eh_frame_hdr) } :rodata
  .eh_frame : AT(ADDR(.eh_frame) - KERNEL_BASE) { KEEP(*(.eh_frame)) } :rodata

  . = ALIGN(4K);
  .data : AT(ADDR(.data) - KERNEL_BASE) {
    data_start = .;
    *(.data .data.*) *(.got .got.*)
    . = ALIGN(8);
    managed_modules = .;
    KEEP(*(__modules))
  } :data
  .bss : AT(ADDR(.bss) - KERNEL_BASE) { *(.bss .bss.*) *(COMMON) } :data

  /* Frames for the page tables, first stack and heap that the frame allocator itself needs.
     KernelImage.cs works out how many of them a machine keeps. */
  . = ALIGN(4K);
  .early_frames (NOLOAD) : AT(ADDR(.early_frames) - KERNEL_BASE) {
    early_frames = .;
    . += 4M;
  } :data
  image_end = .;

  /DISCARD/ : { *(.comment) *(.note.*) }
}

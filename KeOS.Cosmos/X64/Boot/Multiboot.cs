namespace KeOS.Cosmos.X64;

/// <summary>What GRUB loaded. It stays where GRUB put it, so the spans over it are sound for good.</summary>
internal static unsafe class Multiboot
{
    private static PhysicalRange s_extent;

    public static BootInformation Information => new(Bytes(s_extent));

    public static Symbols Symbols => new(Module("symbols"u8));

    public static void Initialize(Pa start) => s_extent = new(start, start + *(uint*)KernelSpace.Direct(start));

    public static ReadOnlySpan<byte> Module(ReadOnlySpan<byte> name) => Bytes(Information.ModuleExtent(name));

    public static MemoryMap FindFreeMemory() => new(Information, [KernelImage.PhysicalExtent, s_extent]);

    private static ReadOnlySpan<byte> Bytes(PhysicalRange range) =>
        new(KernelSpace.Direct(range.Start), (int)range.Length);
}

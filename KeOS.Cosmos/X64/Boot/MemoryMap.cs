namespace KeOS.Cosmos.X64;

/// <summary>Works out which RAM is free: what the firmware offers, less what GRUB loaded.</summary>
internal static class MemoryMap
{
    /// <summary>Below this lie the firmware's data and the page on which other CPUs start.</summary>
    public const ulong LowMemoryEnd = 1 << 20;

    /// <summary>The free whole pages, in ascending order.</summary>
    public static List<PhysicalRange> FreeRanges()
    {
        List<PhysicalRange> free = [];
        for (int index = 0; index < Multiboot.MemoryEntryCount; index++)
        {
            // Taking the range out first merges entries that overlap.
            PhysicalRange range = Multiboot.UsableRange(index);
            free = Without(free, range);
            free.Add(range);
        }

        free = Without(free, new PhysicalRange(default, new Pa(Va.PageSize)));
        free = Without(free, KernelImage.PhysicalExtent);
        free = Without(free, Multiboot.Extent);
        free = Without(free, Multiboot.ModuleExtent("root"u8));
        free = Without(free, Multiboot.ModuleExtent("symbols"u8));
        free.Sort((left, right) => left.Start.Value.CompareTo(right.Start.Value));
        return free;
    }

    public static PhysicalRange[] AllocatableRanges() =>
        [.. Without(FreeRanges(), new PhysicalRange(default, new Pa(LowMemoryEnd)))];

    private static List<PhysicalRange> Without(List<PhysicalRange> ranges, PhysicalRange taken)
    {
        ulong takenStart = new Va(taken.Start.Value).PageDown().Value;
        ulong takenEnd = new Va(taken.End.Value).PageUp().Value;
        List<PhysicalRange> rest = [];
        foreach (PhysicalRange range in ranges)
        {
            Keep(range.Start.Value, Math.Min(range.End.Value, takenStart));
            Keep(Math.Max(range.Start.Value, takenEnd), range.End.Value);
        }

        return rest;

        void Keep(ulong start, ulong end)
        {
            if (start < end)
                rest.Add(new PhysicalRange(new Pa(start), new Pa(end)));
        }
    }
}

namespace KeOS.Cosmos.Core;

/// <summary>Works out which RAM is free: what the firmware offers, less what GRUB loaded.</summary>
internal sealed class MemoryMap
{
    /// <summary>Below this lie the firmware's data and the page on which other CPUs start.</summary>
    private static readonly PhysicalRange s_lowMemory = new(default, new Pa(1 << 20));

    // Whole pages, in ascending order.
    private readonly List<PhysicalRange> _free = [];

    /// <summary>The modules and page zero are left out, as well as the ranges that are given as taken.</summary>
    public MemoryMap(BootInformation boot, ReadOnlySpan<PhysicalRange> taken)
    {
        for (int index = 0; index < boot.MemoryEntryCount; index++)
        {
            // Taking the range out first merges entries that overlap.
            PhysicalRange range = boot.UsableRange(index);
            _free = [.. Without(_free, range), range];
        }

        var pageZero = new PhysicalRange(default, new Pa(Va.PageSize));
        PhysicalRange[] used = [.. taken, pageZero, boot.ModuleExtent("root"u8), boot.ModuleExtent("symbols"u8)];
        foreach (PhysicalRange range in used)
            _free = Without(_free, range);
        _free.Sort((left, right) => left.Start.Value.CompareTo(right.Start.Value));
    }

    /// <summary>A free page under 1 MiB, if there is one.</summary>
    public Pa? LowPage => _free is [var lowest, ..] && lowest.Start.Value < s_lowMemory.End.Value ? lowest.Start : null;

    public PhysicalRange[] AllocatableRanges() => [.. Without(_free, s_lowMemory)];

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

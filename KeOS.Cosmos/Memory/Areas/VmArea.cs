namespace KeOS.Cosmos.Memory;

/// <summary>
/// A range of an address space with one set of flags and one source of pages. <see cref="AreaMap"/> has the rules for
/// changing it.
/// </summary>
internal sealed class VmArea(MmStruct mm, Va start, Va end, VmFlags flags)
{
    // Kept by AreaTree. The last three describe the subtree of which this area is the root.
    public VmArea? Left;
    public VmArea? Right;
    public int Height;
    public Va Lowest;
    public Va Highest;
    public ulong WidestGap;

    // Kept by ReverseMap.
    public VmArea? PreviousOfSource;
    public VmArea? NextOfSource;

    // Kept by AreaMap.
    public Atomic<int> Readers;
    public Atomic<long> WriteLockedIn;
    public bool IsRemoved;

    /// <summary>Kept by <see cref="LazyPager"/>.</summary>
    public FaultStreak Streak;

    public MmStruct Mm => mm;

    public Va Start { get; private set; } = start;

    public Va End { get; private set; } = end;

    public VmFlags Flags { get; set; } = flags;

    public IPageSource? File { get; init; }

    /// <summary>The index in <see cref="File"/> of the page at <see cref="Start"/>.</summary>
    public ulong FirstIndex { get; set; }

    public object? Label { get; init; }

    /// <inheritdoc cref="MapRequest.IsWhole"/>
    public bool IsWhole { get; init; }

    public ulong Size => End - Start;

    public bool IsShared => Has(VmFlags.Shared);

    /// <summary>What the CPU will allow: it cannot forbid loads alone.</summary>
    public Permission Permission => Has(VmFlags.Access) ? (Permission)(Flags & VmFlags.Access) | Permission.Read : 0;

    /// <summary>The access that loads a page for good: after it, a private page will not have to be copied.</summary>
    public MemoryAccess FullAccess => Has(VmFlags.Write) && !IsShared ? MemoryAccess.Write : MemoryAccess.Read;

    /// <summary>Whether any of the flags is set.</summary>
    public bool Has(VmFlags any) => (Flags & any) != 0;

    public bool Contains(Va address) => Start <= address && address < End;

    public ulong IndexOf(Va address) => FirstIndex + (ulong)((long)(address - Start) / Page.Size);

    /// <summary>The part of a range that lies in the area.</summary>
    public (Va Start, Va End) Overlap(Va from, Va to) => (from > Start ? from : Start, to < End ? to : End);

    /// <summary>Where some pages of the file appear in the area; false if none does.</summary>
    public bool Clip(ulong firstIndex, ulong count, out Va from, out Va to)
    {
        ulong first = Math.Max(firstIndex, FirstIndex);
        ulong limit = Math.Min(firstIndex + Math.Min(count, ulong.MaxValue - firstIndex), IndexOf(End));
        from = Start + ((first - FirstIndex) * Page.Size);
        to = Start + ((limit - FirstIndex) * Page.Size);
        return first < limit;
    }

    public bool CanAbsorb(VmArea next) =>
        End == next.Start && Flags == next.Flags && File == next.File && Label == next.Label
        && !Has(VmFlags.Special) && !IsWhole && !next.IsWhole && (File is null || IndexOf(End) == next.FirstIndex);

    /// <summary>
    /// A like area, not yet in any map, whose first page is the one that this area has at an address.
    /// </summary>
    public VmArea CopyTo(MmStruct owner, Va newStart, Va newEnd, Va origin) =>
        new(owner, newStart, newEnd, Flags)
        {
            File = File,
            FirstIndex = IndexOf(origin),
            Label = Label,
            IsWhole = IsWhole,
        };

    /// <summary>Moves the ends, and leaves each page at its address.</summary>
    public void SetRange(Va newStart, Va newEnd)
    {
        if (File is null)
        {
            (Start, End) = (newStart, newEnd);
            return;
        }

        using RawMutexGuard guard = File.Mappings.Lock();
        (FirstIndex, Start, End) = (IndexOf(newStart), newStart, newEnd);
    }
}

namespace KeOS.Cosmos.Memory;

/// <summary>The consecutive pages that one fault maps. They lie in one area and under one table of leaves.</summary>
internal readonly record struct PageWindow(Va First, int Count)
{
    public const int MaxCount = 128;

    private const int AroundCount = 32;

    /// <summary>
    /// The page alone; or, while each fault comes just after the last one's pages, twice as many as then.
    /// </summary>
    public static PageWindow Ahead(VmArea area, Va page) => Continue(area, page, page, 1);

    /// <summary>The aligned block that holds the page, with the same doubling.</summary>
    public static PageWindow Around(VmArea area, Va page)
    {
        var block = new Va(page.Value & ~((AroundCount * (ulong)Page.Size) - 1));
        Va first = block > area.Start ? block : area.Start;
        return Continue(area, page, first, AroundCount - (int)((first - block) / Page.Size));
    }

    public int SlotOf(Va page) => (int)((page - First) / Page.Size);

    private static PageWindow Continue(VmArea area, Va page, Va first, int count)
    {
        FaultStreak streak = area.Streak;
        if (page == streak.Next)
            (first, count) = (page, Math.Clamp(2 * streak.LastCount, count, MaxCount));

        Va limit = area.Overlap(first, TableTree.NextBoundary(1, page)).End;
        count = Math.Min(count, (int)((limit - first) / Page.Size));
        area.Streak = new FaultStreak(first + ((ulong)count * Page.Size), count);
        return new PageWindow(first, count);
    }
}

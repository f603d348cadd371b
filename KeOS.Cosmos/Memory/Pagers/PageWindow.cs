namespace KeOS.Cosmos.Memory;

/// <summary>The consecutive pages that one fault maps. They lie in one area and under one table of leaves.</summary>
internal readonly record struct PageWindow(Va First, int Count)
{
    public const int MaxCount = 128;

    private const int AroundCount = 32;

    /// <summary>
    /// For pages that take memory. A fault just after the last one's pages also maps a quarter as many as the streak
    /// has used so far, so wherever the program stops, at most that much is wasted.
    /// </summary>
    public static PageWindow Ahead(VmArea area, Va page) => Continue(area, page, page, 1, isFree: false);

    /// <summary>For pages that take no memory, of which a streak gets twice as many as it has used.</summary>
    public static PageWindow FarAhead(VmArea area, Va page) => Continue(area, page, page, 1, isFree: true);

    /// <summary>The aligned block that holds the page, with the growth of <see cref="FarAhead"/>.</summary>
    public static PageWindow Around(VmArea area, Va page)
    {
        var block = new Va(page.Value & ~((AroundCount * (ulong)Page.Size) - 1));
        Va first = block > area.Start ? block : area.Start;
        return Continue(area, page, first, AroundCount - (int)((first - block) / Page.Size), isFree: true);
    }

    public int SlotOf(Va page) => (int)((page - First) / Page.Size);

    private static PageWindow Continue(VmArea area, Va page, Va first, int count, bool isFree)
    {
        FaultStreak streak = area.Streak;
        int used = page == streak.Next ? Math.Min(streak.Length, 4 * MaxCount) : 0;
        if (used > 0)
            (first, count) = (page, Math.Clamp(isFree ? 2 * used : 1 + ((used + 1) / 4), count, MaxCount));

        Va limit = area.Overlap(first, TableTree.NextBoundary(1, page)).End;
        count = Math.Min(count, (int)((limit - first) / Page.Size));
        area.Streak = new FaultStreak(first + ((ulong)count * Page.Size), used + count);
        return new PageWindow(first, count);
    }
}

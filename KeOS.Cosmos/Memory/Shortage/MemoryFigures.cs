namespace KeOS.Cosmos.Memory;

/// <summary>Keeps what a dead process has left on the heap from being reported as memory in use.</summary>
internal static class MemoryFigures
{
    private const int AreasWorthACollection = 20_000;

    private static AtomicBool s_mayBeStale;

    public static void NoteTeardown(int areaCount)
    {
        if (areaCount >= AreasWorthACollection || Frames.RuntimeCount > Frames.TotalCount / 4)
            s_mayBeStale.Store(true);
    }

    /// <summary>The free frames, for a report. It may collect garbage first.</summary>
    public static int CountFree()
    {
        if (s_mayBeStale.Swap(false))
            Machine.Runtime.ShrinkHeap();
        return Frames.FreeCount;
    }
}

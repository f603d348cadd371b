namespace KeOS.Cosmos.Memory;

/// <summary>The last place to look for frames: the heap's garbage, which may be all that a dead process left.</summary>
internal static class HeapShrinker
{
    // A program that keeps asking for memory that is not there must not keep the world stopped.
    private const int RestMilliseconds = 100;

    private const int ObjectsWorthACollection = 20_000;

    private static Deadline s_restEnds;

    /// <summary>Hears of new garbage. A lot of it goes now; a little goes at the next shortage.</summary>
    public static void NoteGarbage(int objectCount)
    {
        s_restEnds = default;
        if (objectCount >= ObjectsWorthACollection)
            TryShrink();
    }

    /// <summary>Returns whether the heap got smaller.</summary>
    public static bool TryShrink()
    {
        if (!s_restEnds.HasPassed)
            return false;
        int before = Frames.RuntimeCount;
        Machine.Runtime.ShrinkHeap();
        s_restEnds = Deadline.AfterMilliseconds(RestMilliseconds);
        return Frames.RuntimeCount < before;
    }
}

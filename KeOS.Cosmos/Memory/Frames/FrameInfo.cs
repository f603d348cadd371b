namespace KeOS.Cosmos.Memory;

/// <summary>What is known of one frame. The table of these lies in physical memory, not on the heap.</summary>
internal struct FrameInfo
{
    /// <summary>How many <see cref="Page"/> values own the frame; zero when it is free.</summary>
    public Atomic<int> Count;

    /// <summary>The next free frame; or, for a frame in use in a checked build, the line that allocated it.</summary>
    public int Link;
}

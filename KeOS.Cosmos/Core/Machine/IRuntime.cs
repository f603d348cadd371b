namespace KeOS.Cosmos.Core;

/// <summary>What the kernel asks of the .NET runtime under it: its own, or the host's.</summary>
internal interface IRuntime
{
    /// <summary>
    /// Runs a whole collection, and gives every free block of the heap back. It never sleeps and never allocates, but
    /// takes time in proportion to the heap and may be preempted, so the caller must hold no spinlock.
    /// </summary>
    void ShrinkHeap();

    /// <summary>Shows the collector what the thread holds, as it leaves its CPU with interrupts masked.</summary>
    void ScanOwnStack();

    /// <summary>Runs on each thread as it ends, so that the class library can clean up after it.</summary>
    void ThreadIsEnding();

    /// <summary>A method's name, file and line, for a message about a mistake in it.</summary>
    string Describe(Delegate method);
}

namespace KeOS.Cosmos.Memory;

/// <summary>The ways to get frames back, which belong to the parts above memory.</summary>
internal interface IMemoryRelief
{
    /// <summary>
    /// Frees about so many frames of clean cache, and returns how many. It runs on the thread that allocates, which may
    /// hold any sleeping lock, so it may only try locks.
    /// </summary>
    int DropCache(int wanted);

    /// <summary>Writes some dirty pages back, sleeping if need be, and says whether any became clean.</summary>
    bool WriteBack();

    /// <summary>Kills the process with the largest footprint, and returns its address space; empty if none.</summary>
    Mm EndLargestProcess();
}

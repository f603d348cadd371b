namespace KeOS.Cosmos.Memory;

/// <summary>
/// The ways to get memory back that belong to the parts above memory. Only the <see cref="Reclaimer"/> may wait in
/// them.
/// </summary>
internal interface IMemoryRelief
{
    /// <summary>
    /// Frees about so many frames of clean cache, and returns how many. A caller that may not wait passes over whatever
    /// is locked, so it can hold any sleeping lock itself.
    /// </summary>
    int DropCache(int wanted, bool mayWait);

    /// <summary>Lets go of cached names and their inodes, which leaves garbage on the heap.</summary>
    void DropNames();

    /// <summary>
    /// Writes all that is dirty, so that it can be dropped. Says whether there was a disk to write to.
    /// </summary>
    bool WriteBack();

    /// <summary>
    /// Whether memory is about to be free or droppable, as that of a dying process or of a read in progress is.
    /// </summary>
    /// <param name="awaited">A dying thread that is waiting for a lock, if there is one.</param>
    bool IsBusy(out ThreadBase? awaited);

    /// <summary>Kills the process that holds the most memory. False if there is none.</summary>
    bool EndLargestProcess();
}

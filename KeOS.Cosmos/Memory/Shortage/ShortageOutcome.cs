namespace KeOS.Cosmos.Memory;

/// <summary>How a wait for memory ended.</summary>
internal enum ShortageOutcome
{
    /// <summary>Frames have come back. Another thread may get them first, so try again.</summary>
    Relieved,

    /// <summary>Nothing more can be freed, or the thread has been killed.</summary>
    NothingLeft,

    /// <summary>
    /// No memory can come back until this thread releases a lock, so it should borrow from the reserve.
    /// </summary>
    InTheWay,
}

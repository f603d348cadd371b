namespace KeOS.Cosmos.Core;

/// <summary>What a thread does when it needs a frame and only the reserve is left. Later values win.</summary>
internal enum ShortagePolicy : byte
{
    /// <summary>It waits for the reclaimer.</summary>
    Wait,

    /// <summary>It does without: the frame is optional, or the thread has a better place to wait.</summary>
    Fail,

    /// <summary>It takes from the reserve, because no memory can come back until it has finished.</summary>
    Borrow,

    /// <summary>It may take even the last frame, because it has nobody to wait for.</summary>
    TakeAll,
}

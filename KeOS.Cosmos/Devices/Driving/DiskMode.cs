namespace KeOS.Cosmos.Devices;

/// <summary>Where the methods of a driver's disk run.</summary>
public enum DiskMode
{
    /// <summary>
    /// On threads of the disk's own. If a call takes over 30 s, the driver is stopped and the caller gets an error.
    /// </summary>
    Threaded,

    /// <summary>
    /// On the caller's thread, which is quicker. Every wait in them must have a timeout: a call that never returns is
    /// named in a warning, but whatever needs the disk goes on waiting.
    /// </summary>
    Direct,
}

namespace KeOS.Cosmos.X64;

/// <summary>How hard a kernel mapping may press for frames.</summary>
internal enum FrameSource
{
    /// <summary>
    /// Like any allocation on a program's behalf: it may reclaim cache, and leaves the reserve alone.
    /// </summary>
    Ordinary,

    /// <summary>Never sleeps, and may use the reserve.</summary>
    Reserve,
}

namespace KeOS.Cosmos.Files;

/// <summary>What can happen to a watched node, with the values of Linux's <c>IN_</c> flags.</summary>
[Flags]
internal enum NodeEvents : uint
{
    None = 0,
    Accessed = 0x1,
    Modified = 0x2,
    AttributesChanged = 0x4,
    ClosedAfterWriting = 0x8,
    ClosedAfterReading = 0x10,
    Opened = 0x20,
    MovedFrom = 0x40,
    MovedTo = 0x80,
    Created = 0x100,
    Deleted = 0x200,
    DeletedItself = 0x400,
    MovedItself = 0x800,

    /// <summary>All that a watch can ask for.</summary>
    All = 0xFFF,

    // These come unasked.
    Unmounted = 0x2000,
    Overflow = 0x4000,
    WatchEnded = 0x8000,
    OfDirectory = 0x4000_0000,

    // These say how a watch is made, or how it behaves.
    OnlyDirectory = 0x100_0000,
    NoFollow = 0x200_0000,
    SkipUnlinked = 0x400_0000,
    OnlyNew = 0x1000_0000,
    AddToOld = 0x2000_0000,
    OneShot = 0x8000_0000,
}

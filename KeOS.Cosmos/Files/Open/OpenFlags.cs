namespace KeOS.Cosmos.Files;

/// <summary>How a file is opened. The values are Linux's <c>O_</c> constants.</summary>
[Flags]
public enum OpenFlags
{
    ReadOnly = 0,
    WriteOnly = 1,
    ReadWrite = 2,
    AccessMask = 3,
    Create = 0x40,
    Exclusive = 0x80,
    NoControllingTerminal = 0x100,
    Truncate = 0x200,
    Append = 0x400,
    NonBlocking = 0x800,
    DataSync = 0x1000,
    SignalDriven = 0x2000,
    Direct = 0x4000,
    LargeFile = 0x8000,
    Directory = 0x1_0000,
    NoFollow = 0x2_0000,
    NoAccessTime = 0x4_0000,
    CloseOnExec = 0x8_0000,

    /// <summary><c>O_SYNC</c> is this together with <see cref="DataSync"/>.</summary>
    FullSync = 0x10_0000,

    /// <summary>Only names a place in the tree: nothing can be read or written through it.</summary>
    Path = 0x20_0000,

    /// <summary><c>O_TMPFILE</c> is this together with <see cref="Directory"/>.</summary>
    Unnamed = 0x40_0000,

    /// <summary>
    /// Not Linux's, and only for a single read or write: a terminal changes no line ending, and ends a read when its
    /// buffer is full. The KeOS calls want that.
    /// </summary>
    Verbatim = 0x2000_0000,

    /// <summary>Not Linux's: a KeOS call opened it, so it is not what that program knows as its console.</summary>
    OpenedByKeosCall = 0x4000_0000,

    /// <summary>What steers the opening, and is not kept in the open file.</summary>
    OpeningOnly = Create | Exclusive | NoControllingTerminal | Truncate | CloseOnExec,
}

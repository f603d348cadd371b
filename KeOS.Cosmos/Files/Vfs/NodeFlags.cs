namespace KeOS.Cosmos.Files;

/// <summary>What <c>chattr</c> sets, with Linux's values. A file system may show other bits beside these.</summary>
[Flags]
public enum NodeFlags
{
    /// <summary>No flag.</summary>
    None = 0,

    /// <summary>Nothing about it may change, not even its names.</summary>
    Immutable = 0x10,

    /// <summary>A file may only be added to, and so may a directory.</summary>
    AppendOnly = 0x20,

    /// <summary>Backup programs leave it out.</summary>
    NoDump = 0x40,

    /// <summary>Reading it does not change its access time.</summary>
    NoAccessTime = 0x80,

    /// <summary>Either of these keeps a node from being removed or rewritten.</summary>
    Protected = Immutable | AppendOnly,

    /// <summary>Those that a new file or directory gets from its directory.</summary>
    Inherited = NoDump | NoAccessTime,

    /// <summary>Those that may be set and cleared.</summary>
    Settable = Protected | Inherited,
}

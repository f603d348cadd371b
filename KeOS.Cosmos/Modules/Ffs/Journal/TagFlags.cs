namespace KeOS.Cosmos.Ffs;

/// <summary>The flags of a <see cref="LogTag"/>.</summary>
[Flags]
internal enum TagFlags : ushort
{
    None = 0,

    /// <summary>The block begins with the journal's magic number, which the log holds as zeroes.</summary>
    Escaped = 1,

    /// <summary>No UUID follows the tag.</summary>
    SameUuid = 2,

    Last = 8,
}

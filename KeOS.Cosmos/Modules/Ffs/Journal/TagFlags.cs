namespace KeOS.Cosmos.Ffs;

/// <summary>What a descriptor block says of each block that follows it in the log.</summary>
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

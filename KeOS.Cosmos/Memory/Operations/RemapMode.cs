namespace KeOS.Cosmos.Memory;

/// <summary>What <see cref="Remapping"/> may do. The values are those of <c>MREMAP_MAYMOVE</c> and its kin.</summary>
[Flags]
internal enum RemapMode
{
    InPlace = 0,
    MayMove = 1,

    /// <summary>Move to the given address, in place of whatever is there.</summary>
    Fixed = 2,

    /// <summary>Move the pages, and leave the old area behind without them.</summary>
    KeepOld = 4,
}

namespace KeOS.Cosmos.Runtime;

/// <summary>What a <see cref="Block"/> holds.</summary>
internal enum BlockUse : byte
{
    Free,

    /// <summary>One thread is mapping, clearing or unmapping it, and all others leave it alone.</summary>
    Claimed,
    Cells,
    LargeObject,
    LargeObjectTail,
}

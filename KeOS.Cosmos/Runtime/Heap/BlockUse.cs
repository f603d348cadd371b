namespace KeOS.Cosmos.Runtime;

/// <summary>What a <see cref="Block"/> holds.</summary>
internal enum BlockUse : byte
{
    Unmapped,
    Free,
    Cells,
    LargeObject,
    LargeObjectTail,
}

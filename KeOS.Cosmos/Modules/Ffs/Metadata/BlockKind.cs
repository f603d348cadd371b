namespace KeOS.Cosmos.Ffs;

/// <summary>What a metadata block is used as. A block that is asked for as two kinds shows a damaged disk.</summary>
internal enum BlockKind : byte
{
    Superblock,
    Descriptors,
    BlockBitmap,
    InodeBitmap,
    InodeArray,
    Directory,
    LinkTarget,
    ExtendedAttributes,
    SingleIndirect,
    DoubleIndirect,
    TripleIndirect,
    ExtentNode,
    Orphans,
}

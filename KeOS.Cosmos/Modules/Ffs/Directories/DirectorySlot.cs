namespace KeOS.Cosmos.Ffs;

/// <summary>
/// A record in a directory block, and the one before it or -1. It holds until the directory next changes.
/// </summary>
internal readonly record struct DirectorySlot(MetadataBlock Block, int Offset, int Previous = -1)
{
    public DirectoryBlock Records => new(Block.Bytes);

    public uint Inode => Records[Offset].Inode;
}

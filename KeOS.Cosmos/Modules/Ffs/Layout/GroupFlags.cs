namespace KeOS.Cosmos.Ffs;

/// <summary>What mkfs.ext4 has left unwritten in a group, to save time.</summary>
[Flags]
internal enum GroupFlags : ushort
{
    None = 0,
    NoInodeBitmap = 1,
    NoBlockBitmap = 2,
}

using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Where a block group keeps its bitmaps and its array of inodes, and how full it is, as on the disk.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct GroupDescriptor
{
    public const int Size = 32;

    public LogicalBlockAddress BlockBitmap;
    public LogicalBlockAddress InodeBitmap;
    public LogicalBlockAddress InodeArray;
    public ushort FreeBlocks;
    public ushort FreeInodes;
    public ushort Directories;
    public ushort Flags;
    public uint Reserved;
    public ulong Checksums;
}

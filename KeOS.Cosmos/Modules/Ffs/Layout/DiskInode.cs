using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>The first 128 bytes of an inode on the disk.</summary>
[StructLayout(LayoutKind.Explicit, Size = BaseSize)]
internal struct DiskInode
{
    public const int BaseSize = 128;

    [FieldOffset(0)] public ushort Mode;
    [FieldOffset(2)] public ushort UserLow;
    [FieldOffset(4)] public uint SizeLow;
    [FieldOffset(8)] public int Accessed;
    [FieldOffset(12)] public int Changed;
    [FieldOffset(16)] public int Modified;
    [FieldOffset(20)] public uint DeletionTime;
    [FieldOffset(24)] public ushort GroupLow;
    [FieldOffset(26)] public ushort LinkCount;
    [FieldOffset(28)] public uint Sectors;
    [FieldOffset(32)] public InodeFlags Flags;
    [FieldOffset(40)] public BlockPointers Pointers;
    [FieldOffset(100)] public uint Generation;
    [FieldOffset(104)] public LogicalBlockAddress AttributeBlock;
    [FieldOffset(108)] public uint SizeHigh;
    [FieldOffset(116)] public ushort SectorsHigh;
    [FieldOffset(120)] public ushort UserHigh;
    [FieldOffset(122)] public ushort GroupHigh;
}

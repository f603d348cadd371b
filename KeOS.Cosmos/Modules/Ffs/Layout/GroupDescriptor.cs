using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Where a block group keeps its bitmaps and its array of inodes, and how full it is, as on the disk. On ext3 it ends
/// after 32 bytes, and all from the flags on is zero.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = WideSize)]
internal struct GroupDescriptor
{
    public const int Size = 32;
    public const int WideSize = 64;

    public LogicalBlockAddress BlockBitmap;
    public LogicalBlockAddress InodeBitmap;
    public LogicalBlockAddress InodeArray;
    public ushort FreeBlocks;
    public ushort FreeInodes;
    public ushort Directories;
    public GroupFlags Flags;
    public uint Reserved;
    public ushort BlockBitmapChecksum;
    public ushort InodeBitmapChecksum;

    /// <summary>How many inodes at the end of the array have never been used, and may hold anything.</summary>
    public ushort UnusedInodes;
    public ushort Checksum;

    // The upper halves of the addresses and counts above, which are zero on every disk of a size that we take.
    public ulong UpperBitmaps;
    public ulong UpperArrayAndFreeCounts;
    public uint UpperOtherCounts;
    public uint UpperReserved;
    public ushort UpperBlockBitmapChecksum;
    public ushort UpperInodeBitmapChecksum;

    public readonly bool IsWithinLimits => (UpperBitmaps | UpperArrayAndFreeCounts | UpperOtherCounts) == 0;

    public static GroupDescriptor Read(ReadOnlySpan<byte> place)
    {
        GroupDescriptor descriptor = default;
        place[..Math.Min(place.Length, WideSize)].CopyTo(BytesOf(ref descriptor));
        return descriptor;
    }

    public void Write(Span<byte> place) => BytesOf(ref this)[..Math.Min(place.Length, WideSize)].CopyTo(place);

    private static Span<byte> BytesOf(ref GroupDescriptor descriptor) =>
        MemoryMarshal.AsBytes(new Span<GroupDescriptor>(ref descriptor));
}

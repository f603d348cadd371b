using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// What follows the first 128 bytes of a larger inode: for each time, 30 bits of nanoseconds and 2 of epoch.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct DiskInodeExtra
{
    /// <summary>The length that new inodes claim. Extended attributes may fill the rest of the inode.</summary>
    public const ushort UsualLength = 32;

    private const int LengthWithTimes = 16;
    private const int EpochBits = 2;
    private const long LatestSecond = (3L << 32) + int.MaxValue;

    public ushort Length;
    public ushort Checksum;
    public uint Changed;
    public uint Modified;
    public uint Accessed;

    /// <summary>The fields of this inode, or none if it has no room for the times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<DiskInodeExtra> Of(Span<byte> inode)
    {
        Span<DiskInodeExtra> extra = MemoryMarshal.Cast<byte, DiskInodeExtra>(inode[DiskInode.BaseSize..]);
        return !extra.IsEmpty && extra[0].Length >= LengthWithTimes ? extra[..1] : default;
    }

    public static Timestamp Decode(int seconds, uint extra) => new(
        seconds + ((long)(extra % (1 << EpochBits)) << 32),
        (int)Math.Min(extra >> EpochBits, Clock.NanosecondsPerSecond - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Encode(Timestamp time, bool hasExtra, out uint extra)
    {
        long seconds = Math.Clamp(time.Seconds, int.MinValue, hasExtra ? LatestSecond : int.MaxValue);
        extra = ((uint)time.Nanoseconds << EpochBits) | (uint)((seconds - (int)seconds) >> 32);
        return (int)seconds;
    }
}

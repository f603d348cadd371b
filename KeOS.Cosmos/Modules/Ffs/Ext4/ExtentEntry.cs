using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// An entry of an extent tree, as on the disk. In a leaf it is an extent: consecutive blocks of a file that lie side by
/// side. Above the leaves it points at the child whose blocks begin with <see cref="First"/>.
/// </summary>
[StructLayout(LayoutKind.Explicit, Size = Size)]
internal struct ExtentEntry
{
    public const int Size = 12;

    /// <summary>How long an extent of either kind can be. A written one can be one block longer.</summary>
    public const int MaxLength = UnwrittenBias - 1;

    private const int UnwrittenBias = 1 << 15;

    [FieldOffset(0)] public uint First;
    [FieldOffset(4)] public LogicalBlockAddress Child;
    [FieldOffset(8)] public LogicalBlockAddress Start;

    [FieldOffset(4)] private ushort _length;
    [FieldOffset(6)] private readonly ushort _upperStart;
    [FieldOffset(8)] private readonly ushort _upperChild;

    /// <summary>An extent. One whose run is a hole stands for no extent there.</summary>
    public ExtentEntry(uint first, BlockRun run, bool isUnwritten = false) =>
        (First, Start, _length) = (first, run.Start, (ushort)(run.Length + (isUnwritten ? UnwrittenBias : 0)));

    /// <summary>Whether its blocks are allocated but hold no data yet, so that they read as zeroes.</summary>
    public readonly bool IsUnwritten => _length > UnwrittenBias;

    public readonly int Length => IsUnwritten ? _length - UnwrittenBias : _length;

    public readonly long End => (long)First + Length;

    public readonly BlockRun Run => new(Start, Length);

    public readonly bool IsValidExtent => _length > 0 && _upperStart == 0 && !Run.IsHole && Run.End <= uint.MaxValue;

    public readonly bool IsValidPointer => _upperChild == 0;

    /// <summary>Its part from one block of the file up to another.</summary>
    public readonly ExtentEntry Slice(long from, long until) =>
        new((uint)from, new BlockRun(Start + (int)(from - First), (int)(until - from)), IsUnwritten);

    /// <summary>Takes in the extent after it, if that continues it both in the file and on the disk.</summary>
    public bool TryAbsorb(ExtentEntry next)
    {
        if (End != next.First || Run.End != next.Start.Value || IsUnwritten != next.IsUnwritten
            || Length + next.Length > MaxLength)
            return false;
        _length += (ushort)next.Length;
        return true;
    }
}

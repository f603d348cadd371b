using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>A cached block that is not file data. It stays valid until the metadata lock is released.</summary>
internal sealed class MetadataBlock(LogicalBlockAddress address, BlockKind kind, Page frame, int size)
{
    public LogicalBlockAddress Address => address;

    public BlockKind Kind => kind;

    /// <summary>Empty once the block has left the cache.</summary>
    public Page Frame { get; private set; } = frame;

    /// <summary>The contents. Change them only after <see cref="RunningTransaction.Modify"/>.</summary>
    public Span<byte> Bytes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Frame.IsEmpty ? throw UsedAfterFree() : Frame.Bytes[..size];
    }

    /// <summary>The last transaction that changed it, or 0.</summary>
    public long Transaction { get; set; }

    /// <summary>Whether its user has checked the contents since they were read.</summary>
    public bool IsValidated { get; set; }

    /// <summary>For a block of a file: where its checksum starts from, which ties it to that file.</summary>
    public uint ChecksumSeed { get; set; }

    /// <summary>For a block of an inode array: the number of its first inode, once one has changed.</summary>
    public uint FirstInode { get; set; }

    /// <summary>A bit for each of its inodes that has been verified since the block was read.</summary>
    public uint IntactInodes { get; set; }

    /// <summary>A bit for each of its inodes whose checksum is out of date until the transaction closes.</summary>
    public uint ChangedInodes { get; set; }

    public bool WasUsed { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> As<T>() where T : struct => MemoryMarshal.Cast<byte, T>(Bytes);

    public void Free()
    {
        Frame.Release();
        Frame = default;
    }

    private KernelBugException UsedAfterFree() => new($"{address} was used after it left the cache.");
}

namespace KeOS.Cosmos.Ffs;

/// <summary>One block group in memory.</summary>
internal sealed class BlockGroup(int index, BlockRun blocks, GroupDescriptor descriptor)
{
    /// <summary>Change it only after <see cref="GroupTable.Modify"/>.</summary>
    public GroupDescriptor Descriptor = descriptor;

    public int Index => index;

    public BlockRun Blocks => blocks;

    public bool IsModified { get; set; }

    /// <summary>Where the search for a new run starts. It skips the room left for growing files.</summary>
    public int Rotor { get; set; }

    /// <summary>No inode before this one is free.</summary>
    public int InodeSearchStart { get; set; }

    /// <summary>The blocks that the running transaction freed, as a bitmap.</summary>
    public ulong[]? FreedByRunning { get; set; }

    /// <summary>The blocks that the transaction on its way to the disk freed.</summary>
    public ulong[]? FreedByCommitting { get; set; }

    /// <summary>How many free blocks wait for a commit before they may be used again.</summary>
    public int HeldBack { get; set; }

    public int UsableBlocks => Descriptor.FreeBlocks - HeldBack;
}

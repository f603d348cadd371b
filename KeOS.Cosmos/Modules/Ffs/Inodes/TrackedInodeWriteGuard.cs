using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The right to change one inode: its write lock, its block of the inode array, and its index there. Leaving without
/// <see cref="Submit"/> would let memory and disk drift apart, so it is a bug, which the transaction reports as it
/// ends.
/// </summary>
public ref struct TrackedInodeWriteGuard : IDisposable
{
    private readonly TrackedInode _owner;
    private readonly ref Inode _inode;
    private readonly RwLockWriteGuard<NodeAttributes> _lock;
    private readonly RunningTransaction _tx;
    private readonly int _index;

    /// <summary>Null if it could not be read; the transaction has failed then.</summary>
    private readonly MetadataBlock? _block;
    private bool _isUsedUp;

    internal TrackedInodeWriteGuard(
        TrackedInode owner,
        ref Inode inode,
        RwLockWriteGuard<NodeAttributes> held,
        RunningTransaction tx,
        MetadataBlock? block,
        int index)
    {
        _owner = owner;
        _inode = ref inode;
        _lock = held;
        _tx = tx;
        _block = block;
        _index = index;
    }

    /// <summary>The inode, to change.</summary>
    public readonly ref Inode Inode
    {
        get
        {
            if (_isUsedUp)
                throw new KernelBugException("An inode's guard was used after Submit.");
            return ref _inode;
        }
    }

    /// <summary>Puts the change in the transaction, and uses up the guard.</summary>
    /// <param name="onlyTimes">Whether fdatasync can do without the change.</param>
    public void Submit(bool onlyTimes = false)
    {
        ref Inode inode = ref Inode;
        if (_block is not null)
        {
            int size = _tx.FileSystem.Geometry.InodeSize;
            _tx.Modify(_block);
            inode.IntoDiskFormat(_block.Bytes.Slice(_index * size, size));
            _block.FirstInode = inode.Number - (uint)_index;
            _block.ChangedInodes |= 1u << _index;
        }

        _owner.Transaction = _tx.Id;
        if (!onlyTimes)
            _owner.DataTransaction = _tx.Id;
        _lock.Value = inode.Attributes;
        _isUsedUp = true;
        _lock.Dispose();
    }

    /// <summary>Throws nothing, which would hide an exception that is already on its way.</summary>
    public void Dispose()
    {
        if (_isUsedUp)
            return;
        _isUsedUp = true;
        _lock.Dispose();
        _tx.ReportBug($"The guard of inode {_owner.Number} was left without Submit.");
    }
}

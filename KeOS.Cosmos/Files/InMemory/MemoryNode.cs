namespace KeOS.Cosmos.Files;

/// <summary>A node of the memory file system. Links, FIFOs and devices need no more than this.</summary>
internal class MemoryNode(MemoryFileSystem owner, NodeAttributes attributes, byte[]? linkTarget = null)
    : Vnode(owner, owner.NextNumber(), attributes.Type)
{
    private NodeAttributes _attributes = attributes;

    protected MemoryFileSystem Owner => owner;

    public override NodeAttributes GetAttributes()
    {
        using RawMutexGuard guard = owner.AttributeLock.Lock();
        return _attributes;
    }

    public override Result SetAttributes(in AttributeChange change)
    {
        using RawMutexGuard guard = owner.AttributeLock.Lock();
        _attributes.Apply(change);
        return Result.Ok;
    }

    public override Result<byte[]> ReadLink() => linkTarget is null ? KernelError.InvalidArgument : linkTarget;

    /// <summary>Records that the contents changed.</summary>
    public void Touch(Timestamp now)
    {
        using RawMutexGuard guard = owner.AttributeLock.Lock();
        _attributes.Touch(now);
    }

    public void AddToLinkCount(int change, Timestamp now)
    {
        using RawMutexGuard guard = owner.AttributeLock.Lock();
        _attributes.LinkCount += (uint)change;
        _attributes.Changed = now;
    }
}

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Cuts a long truncation or deletion into steps, between which others can have the metadata lock. A step ends after a
/// few indirect blocks or extents, or at a block that is not cached, which is then read without the lock.
/// </summary>
internal struct ShrinkPace
{
    private const int TablesInAStep = 16;

    /// <summary>The block to fetch before the next step.</summary>
    public (LogicalBlockAddress Address, BlockKind Kind)? Wanted;

    private int _tablesFreed;

    // A block that is missing a second time is read under the lock, so a failure or a full cache cannot cause a loop.
    private HashSet<uint>? _askedFor;

    public readonly bool IsStepOver => _tablesFreed >= TablesInAStep;

    public void BeginStep()
    {
        if (_tablesFreed > 0)
            _askedFor?.Clear();
        (Wanted, _tablesFreed) = (null, 0);
    }

    public void CountTable() => _tablesFreed++;

    /// <summary>Whether the step must end so that a block can be fetched.</summary>
    public bool MustFetch(FastFileSystem ffs, LogicalBlockAddress address, BlockKind kind)
    {
        if (ffs.Cache.Find(address) is not null || !(_askedFor ??= []).Add(address.Value))
            return false;
        Wanted = (address, kind);
        return true;
    }
}

namespace KeOS.Cosmos.Memory;

/// <summary>Keeps every area of an address space as it is, until disposed. Do not touch user memory under it.</summary>
public readonly ref struct MmapReadGuard
{
    private readonly AreaMap _areas;

    internal MmapReadGuard(AreaMap areas) => _areas = areas;

    /// <summary>Finds the area that holds an address, in logarithmic time.</summary>
    public bool VmaLookup(Va address, out VmAreaRef area)
    {
        _areas.Lock.AssertHeld();
        VmArea? found = _areas.Find(address);
        area = new VmAreaRef(found!);
        return found is not null;
    }

    /// <summary>Releases the lock.</summary>
    public void Dispose() => _areas.Lock.ReleaseRead();
}

namespace KeOS.Cosmos.Memory;

/// <summary>An area that cannot change while the guard it came from lives. Checked builds catch later use.</summary>
public readonly ref struct VmAreaRef
{
    private readonly VmArea _area;

    internal VmAreaRef(VmArea area) => _area = area;

    /// <summary>The first address.</summary>
    public Va Start => Area.Start;

    /// <summary>The address just past the last.</summary>
    public Va End => Area.End;

    /// <summary>The area's properties.</summary>
    public VmFlags Flags => Area.Flags;

    /// <summary>What its pages may allow.</summary>
    public Permission Permission => Area.Permission;

    /// <summary>The address space.</summary>
    public MmStruct Mm => Area.Mm;

    /// <summary>What is mapped, or null for zeroes.</summary>
    public IPageSource? File => Area.File;

    internal VmArea Area
    {
        get
        {
            if (Checks.Enabled
                && _area.Readers.Load() == 0
                && !ThreadBase.Current.HeldLocks!.Contains(_area.Mm.Areas.Lock))
                KernelBugException.Throw("An area was used after its guard was released.");
            return _area;
        }
    }

    /// <summary>The index in <see cref="File"/> of the page that belongs at an address.</summary>
    public ulong FileIndexOf(Va address) => Area.IndexOf(address.PageDown());

    /// <summary>
    /// Unmaps the pages that a range touches, and leaves the area and the tables. Anonymous pages are freed; a file
    /// keeps what was stored to its pages. A range that overflows or leaves the area changes nothing.
    /// </summary>
    public void ZapPageRange(Va address, ulong size)
    {
        if (size != 0 && Area.Contains(address) && size <= End - address)
            Mm.Table.UnmapRange(address.PageDown(), (address + size).PageUp(), freeTables: false);
    }
}

namespace KeOS.Cosmos.Memory;

/// <summary>Keeps one area as it is, until disposed. The others may change meanwhile.</summary>
public readonly ref struct VmaReadGuard
{
    private readonly VmArea _area;
    private readonly bool _holdsWholeMap;

    internal VmaReadGuard(VmArea area, bool holdsWholeMap)
    {
        _area = area;
        _holdsWholeMap = holdsWholeMap;
    }

    /// <summary>The area.</summary>
    public VmAreaRef Area => new(_area);

    /// <summary>Releases the lock.</summary>
    public void Dispose()
    {
        if (_holdsWholeMap)
            _area.Mm.Areas.Lock.ReleaseRead();
        else
            _area.Mm.Areas.ExitArea(_area);
    }
}

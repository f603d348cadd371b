namespace KeOS.Cosmos.Memory;

/// <summary>Raises the current thread's <see cref="ShortagePolicy"/> until it is disposed.</summary>
internal readonly ref struct ShortageScope
{
    private readonly ThreadBase _thread = ThreadBase.Current;
    private readonly ShortagePolicy _before;

    public ShortageScope(ShortagePolicy policy)
    {
        _before = _thread.OnShortage;
        if (policy > _before)
            _thread.OnShortage = policy;
    }

    public void Dispose() => _thread.OnShortage = _before;
}

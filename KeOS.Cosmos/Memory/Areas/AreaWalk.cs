namespace KeOS.Cosmos.Memory;

/// <summary>
/// Visits the areas that overlap a range, lowest first. The visitor may change or remove the one it has.
/// </summary>
internal ref struct AreaWalk(AreaMap areas, Va start, Va end)
{
    private Va _next = start;

    public VmArea Current { get; private set; } = null!;

    public readonly AreaWalk GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_next >= end || areas.FindFrom(_next) is not { } area || area.Start >= end)
            return false;
        Current = area;
        _next = area.End;
        return true;
    }
}

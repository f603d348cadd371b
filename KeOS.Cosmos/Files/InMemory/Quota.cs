namespace KeOS.Cosmos.Files;

/// <summary>A counter that refuses to pass its limit.</summary>
internal sealed class Quota(int limit)
{
    private Atomic<int> _used;

    public int Limit => limit;

    public int Left => Math.Max(limit - _used.Load(), 0);

    public bool TryTake(int count = 1)
    {
        if (_used.FetchAdd(count) + count <= limit)
            return true;
        Give(count);
        return false;
    }

    public void Give(int count = 1) => _used.FetchSub(count);
}

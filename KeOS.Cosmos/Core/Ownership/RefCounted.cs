namespace KeOS.Cosmos.Core;

/// <summary>
/// An object that holds something the collector does not free, such as frames or an inode. It starts with one count,
/// and the last release destroys it. Hold counts through <see cref="ARef{T}"/>.
/// </summary>
public abstract class RefCounted
{
    private Atomic<int> _count = 1;

    internal int ReferenceCount => _count.Load();

    /// <summary>Adds a count. The caller must hold or borrow one.</summary>
    internal void Retain()
    {
        if (_count.FetchAdd(1) <= 0)
            KernelBugException.Throw("A counted object was used after its last release.");
    }

    /// <summary>Adds a count unless the object is already being destroyed. For caches, which hold none.</summary>
    internal bool TryRetain()
    {
        for (int count = _count.Load(); count > 0; count = _count.Load())
        {
            if (_count.CompareExchange(count, count + 1).Succeeded)
                return true;
        }

        return false;
    }

    internal void Release()
    {
        if (DropCount())
            Destroy();
    }

    /// <summary>
    /// Drops a count and says whether it was the last, for a caller that destroys the object its own way.
    /// </summary>
    internal bool DropCount()
    {
        int before = _count.FetchSub(1);
        if (before <= 0)
            KernelBugException.Throw("A counted object was released once too often.");
        return before == 1;
    }

    /// <summary>Runs once, on the thread that drops the last count.</summary>
    protected abstract void Destroy();
}

namespace KeOS.Cosmos.Storage;

/// <summary>
/// Where a path begins: absolute ones at the caller's root, which ".." never leaves, and others at the working
/// directory or the directory of an *at call. The caller holds a count of both.
/// </summary>
internal readonly record struct PathOrigin(Vnode Root, Vnode Start)
{
    public PathOrigin(Vnode root)
        : this(root, root)
    {
    }
}

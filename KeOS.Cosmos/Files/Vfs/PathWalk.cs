namespace KeOS.Cosmos.Files;

/// <summary>
/// Follows a path one name at a time, across mounts and symbolic links, holding a count of where it stands.
/// </summary>
internal ref struct PathWalk : IDisposable
{
    private const int MaxLinks = 40;

    private readonly Vnode _root;
    private ReadOnlySpan<byte> _rest;
    private int _linksFollowed;

    public PathWalk(scoped in PathOrigin origin, ReadOnlySpan<byte> path)
    {
        _root = origin.Root;
        _rest = path;
        Current = path is [(byte)'/', ..] ? origin.Root : origin.Start;
        Current.Retain();
    }

    public Vnode Current { get; private set; }

    /// <summary>The name that comes next, which is empty if the path is only slashes.</summary>
    public ReadOnlySpan<byte> Name { get; private set; }

    /// <summary>Whether slashes follow the last name, which must then be a directory.</summary>
    public readonly bool HasTrailingSlash => !_rest.IsEmpty;

    /// <summary>Whether the last name is one that a directory stores, unlike ".", ".." and none.</summary>
    public readonly bool HasOrdinaryName => Name is not ([] or [(byte)'.'] or [(byte)'.', (byte)'.']);

    /// <summary>Walks to the directory that holds the last name.</summary>
    public Result ToParent()
    {
        if (_rest.IsEmpty)
            return KernelError.NoSuchEntry;
        if (_rest.Length >= Vfs.MaxPath && _linksFollowed == 0)
            return KernelError.NameTooLong;

        while (true)
        {
            bool isLast = TakeName();
            if (!Current.IsDirectory)
                return KernelError.NotDirectory;
            if (Name.Length > Vfs.MaxName)
                return KernelError.NameTooLong;
            if (isLast)
                return Result.Ok;
            if (Step(followLink: true).Fails(out _, out KernelError error))
                return error;
        }
    }

    /// <summary>Walks the whole path.</summary>
    public Result ToEnd(bool followLink)
    {
        while (true)
        {
            if (ToParent().Fails(out KernelError error)
                || Step(followLink || HasTrailingSlash).Fails(out bool arrived, out error))
                return error;
            if (arrived)
                return HasTrailingSlash && !Current.IsDirectory ? KernelError.NotDirectory : Result.Ok;
        }
    }

    /// <summary>
    /// Goes to <see cref="Name"/>. False if that was a link, whose text has now replaced it in the path.
    /// </summary>
    public Result<bool> Step(bool followLink)
    {
        if (!HasOrdinaryName)
        {
            if (Name.Length == 2)
                GoUp();
            return true;
        }

        Vnode? child = NameCache.Find(Current, Name);
        if (child is null && AskDirectory().Fails(out child, out KernelError error))
            return error;
        return StepOnto(child, followLink);
    }

    /// <summary>The same, for a caller that has looked the name up and hands over its count.</summary>
    public Result<bool> StepOnto(Vnode child, bool followLink)
    {
        if (followLink && child.Type == NodeType.SymbolicLink)
            return Follow(child);
        MoveTo(child);
        CrossMounts();
        return true;
    }

    public readonly void Dispose() => Current.Release();

    private bool TakeName()
    {
        ReadOnlySpan<byte> rest = _rest;
        int start = SkipSlashes(rest, 0);
        int end = start;
        while (end < rest.Length && rest[end] != '/')
            end++;
        Name = rest[start..end];
        _rest = rest[end..];
        return SkipSlashes(rest, end) == rest.Length;
    }

    private static int SkipSlashes(ReadOnlySpan<byte> path, int position)
    {
        while (position < path.Length && path[position] == '/')
            position++;
        return position;
    }

    private readonly Result<Vnode> AskDirectory()
    {
        // A directory that makes up its names may take any lock to do so, so none of ours is held then.
        if (!Current.FileSystem.CachesNames)
            return Vfs.FindChild(Current, Name);
        using RawReadGuard names = Current.FileSystem.Names.Read();
        return Vfs.FindChild(Current, Name);
    }

    private Result<bool> Follow(Vnode link)
    {
        using ARef<Vnode> count = ARef.FromRaw(link);
        if (++_linksFollowed > MaxLinks)
            return KernelError.TooManySymbolicLinks;
        if (link.TryJump(out ARef<Vnode> destination))
        {
            MoveTo(destination.IntoRaw());
            return true;
        }

        if (link.ReadLink().Fails(out byte[]? target, out KernelError error))
            return error;
        if (target.Length == 0)
            return KernelError.NoSuchEntry;
        if (target[0] == '/')
        {
            _root.Retain();
            MoveTo(_root);
        }

        _rest = _rest.IsEmpty ? target : (byte[])[.. target, .. _rest];
        return false;
    }

    private void GoUp()
    {
        // A rename may free the parent between the two steps; the new one is in place by then.
        while (Vfs.NamedSelf(Current, _root)?.Parent is { } parent)
        {
            if (parent.TryRetain())
            {
                MoveTo(parent);
                CrossMounts();
                return;
            }
        }
    }

    private void CrossMounts()
    {
        while (Current.Mounted is not null && MountTable.Enter(Current) is { } root)
            MoveTo(root);
    }

    private void MoveTo(Vnode counted)
    {
        Vnode old = Current;
        Current = counted;
        old.Release();
    }
}

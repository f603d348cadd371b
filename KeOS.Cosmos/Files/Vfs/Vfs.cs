namespace KeOS.Cosmos.Files;

/// <summary>
/// Paths: the one way to find, make, move and remove names, with Linux's errors in Linux's order. Names are bytes.
/// <list type="bullet">
/// <item>A vnode holds a count of its parent, so ".." and <see cref="PathOf"/> never read a disk.</item>
/// <item>Names of one file system change one at a time, under its name lock, which comes before its other locks.</item>
/// <item>Everyone is the superuser: modes and owners are kept, and not enforced.</item>
/// </list>
/// </summary>
public static partial class Vfs
{
    /// <summary>The longest name.</summary>
    public const int MaxName = 255;

    /// <summary>The longest path, with its NUL.</summary>
    public const int MaxPath = 4096;

    /// <summary>The machine's root directory, which is never freed.</summary>
    public static Vnode Root => MountTable.Root;

    /// <summary>Finds the node at a path.</summary>
    public static Result<ARef<Vnode>> Resolve(
        in PathOrigin origin, scoped ReadOnlySpan<byte> path, bool followLink = true)
    {
        var walk = new PathWalk(origin, path);
        try
        {
            return walk.ToEnd(followLink).Fails(out KernelError error) ? error : ARef.Share(walk.Current);
        }
        finally
        {
            walk.Dispose();
        }
    }

    /// <summary>
    /// Writes a vnode's absolute path at the start of the buffer, and returns its length. Fails with OutOfRange if it
    /// does not fit, and with NoSuchEntry if the vnode lies outside the root. A deleted one gives its last path.
    /// </summary>
    public static Result<int> PathOf(Vnode node, Vnode root, Span<byte> buffer)
    {
        int start = buffer.Length;
        for (Vnode? named = NamedSelf(node, root); named is not null;)
        {
            if (named.Link is not { } link)
                return KernelError.NoSuchEntry;
            start -= link.Name.Length + 1;
            if (start < 0)
                return KernelError.OutOfRange;
            buffer[start] = (byte)'/';
            link.Name.CopyTo(buffer[(start + 1)..]);
            named = NamedSelf(link.Directory, root);
        }

        ReadOnlySpan<byte> path = start == buffer.Length ? "/"u8 : buffer[start..];
        return path.TryCopyTo(buffer) ? path.Length : KernelError.OutOfRange;
    }

    /// <summary>Serves <c>chmod</c>, <c>chown</c> and <c>utimensat</c>.</summary>
    internal static Result SetAttributes(Vnode node, in AttributeChange change)
    {
        if (node.FileSystem.IsReadOnly)
            return KernelError.ReadOnlyFilesystem;
        if (node.SetAttributes(change).Fails(out KernelError error))
            return error;

        // Setting one time alone counts as a read or a write.
        Notify.Used(node, (change.Accessed, change.Modified) switch
        {
            (not null, null) => NodeEvents.Accessed,
            (null, not null) => NodeEvents.Modified,
            _ => NodeEvents.AttributesChanged,
        });
        return Result.Ok;
    }

    /// <summary>
    /// The vnode whose name stands for this one: a mounted root goes by its mount point. Null at the root.
    /// </summary>
    internal static Vnode? NamedSelf(Vnode node, Vnode root)
    {
        while (node != root
            && node.Link is null
            && node.FileSystem.MountPoint is { } covered
            && node == node.FileSystem.Root)
            node = covered;
        return node == root ? null : node;
    }

    /// <summary>
    /// Looks up one name, under the name lock, and gives a count of what it leads to. It crosses no mount.
    /// </summary>
    internal static Result<Vnode> FindChild(Vnode directory, ReadOnlySpan<byte> name)
    {
        if (NameCache.Find(directory, name) is { } cached)
            return cached;
        if (directory.IsDeleted)
            return KernelError.NoSuchEntry;
        if (directory.Lookup(name).Fails(out ARef<Vnode> found, out KernelError error))
            return error;

        // Only a damaged disk gives a directory a second name, and parents would then form a loop.
        Vnode child = found.IntoRaw();
        if (child.IsDirectory && directory.FileSystem.CachesNames
            && (child == child.FileSystem.Root || (child.Parent ?? directory) != directory))
        {
            child.Release();
            return directory.FileSystem.Damaged($"directory {child.Number} has two names");
        }

        NameCache.Add(directory, name, child);
        return child;
    }

    /// <summary>A quick hash of a name, for tables in memory.</summary>
    public static int HashOf(ReadOnlySpan<byte> name) => NameComparer.Hash(name);
}

namespace KeOS.Cosmos.Files;

// Making names.
public static partial class Vfs
{
    /// <summary>Makes a node of any type. Fails with FileExist if the name is taken, even by a dangling link.</summary>
    public static Result<ARef<Vnode>> Create(
        in PathOrigin origin, scoped ReadOnlySpan<byte> path, scoped in NewNode node)
    {
        if (node.Type == NodeType.SymbolicLink && node.Target.Length is 0 or >= MaxPath)
            return node.Target.IsEmpty ? KernelError.NoSuchEntry : KernelError.NameTooLong;

        using var place = new NamePlace(origin, path, out KernelError error);
        if (error != KernelError.None)
            return error;
        using TurnstileLock.WriteGuard names = place.Directory.FileSystem.Names.Write();
        return CheckFree(place, node.Type).Fails(out error) ? error : CreateChild(place.Directory, place.Name, node);
    }

    /// <summary>Makes a node, for a caller that does not want it open.</summary>
    public static Result Make(in PathOrigin origin, ReadOnlySpan<byte> path, in NewNode node)
    {
        if (Create(origin, path, node).Fails(out ARef<Vnode> made, out KernelError error))
            return error;
        made.Dispose();
        return Result.Ok;
    }

    /// <summary>
    /// What open does with O_CREAT and without O_EXCL: finds the node, or makes a regular file where the path or its
    /// last link points. Fails with IsDirectory for a directory.
    /// </summary>
    internal static Result<ARef<Vnode>> OpenOrCreate(
        in PathOrigin origin, scoped ReadOnlySpan<byte> path, int permissions, bool followLink, out bool created)
    {
        created = false;
        var walk = new PathWalk(origin, path);
        try
        {
            while (true)
            {
                if (walk.ToParent().Fails(out KernelError error))
                    return error;
                if (walk.HasTrailingSlash || !walk.HasOrdinaryName)
                    return KernelError.IsDirectory;

                if (FindOrCreate(walk.Current, walk.Name, permissions, out created).Fails(out Vnode? child, out error)
                    || walk.StepOnto(child, followLink).Fails(out bool arrived, out error))
                    return error;
                if (arrived)
                    return walk.Current.IsDirectory ? KernelError.IsDirectory : ARef.Share(walk.Current);
            }
        }
        finally
        {
            walk.Dispose();
        }
    }

    /// <summary>For O_TMPFILE: makes a file that goes with its last count, unless it is linked.</summary>
    internal static Result<ARef<Vnode>> CreateUnnamed(Vnode directory, int permissions, bool mayGetName)
    {
        using TurnstileLock.WriteGuard names = directory.FileSystem.Names.Write();
        if (CheckChangeable(directory).Fails(out KernelError error)
            || directory.CreateUnnamed(permissions).Fails(out ARef<Vnode> made, out error))
            return error;
        made.Value.AwaitsName = mayGetName;

        // /proc shows it as Linux does: as a deleted name in the directory.
        directory.Retain();
        byte[] label = ByteText.Encode($"#{made.Value.Number}");
        made.Value.Link = new NameLink(directory, label, hash: 0, made.Value) { IsRemoved = true };
        return made;
    }

    /// <summary>Gives an existing node another name.</summary>
    internal static Result Link(Vnode node, in PathOrigin origin, ReadOnlySpan<byte> path)
    {
        using var place = new NamePlace(origin, path, out KernelError error);
        if (error != KernelError.None)
            return error;
        using TurnstileLock.WriteGuard names = place.Directory.FileSystem.Names.Write();
        if (CheckFree(place, NodeType.Regular).Fails(out error))
            return error;
        if (node.FileSystem != place.Directory.FileSystem)
            return KernelError.CrossDevice;
        if (node.IsDirectory || !node.CheckFlags(NodeFlags.Protected).IsOk)
            return KernelError.OperationNotPermitted;
        if (node.GetAttributes().LinkCount == 0 && !node.AwaitsName)
            return KernelError.NoSuchEntry;
        if (place.Directory.AddLink(place.Name, node).Fails(out error))
            return error;
        node.AwaitsName = false;
        Notify.Linked(place.Directory, place.Name, node);
        return Result.Ok;
    }

    private static Result<Vnode> FindOrCreate(
        Vnode directory, ReadOnlySpan<byte> name, int permissions, out bool created)
    {
        created = false;
        if (NameCache.Find(directory, name) is { } cached)
            return cached;
        if (!directory.FileSystem.CachesNames && FindChild(directory, name).TryGet(out Vnode? madeUp))
            return madeUp;

        using TurnstileLock.WriteGuard names = directory.FileSystem.Names.Write();
        Result<Vnode> found = FindChild(directory, name);
        if (found.Error != KernelError.NoSuchEntry)
            return found;
        var file = new NewNode(NodeType.Regular, permissions);
        if (CheckChangeable(directory).Fails(out KernelError error)
            || CreateChild(directory, name, file).Fails(out ARef<Vnode> made, out error))
            return error;
        created = true;
        return made.IntoRaw();
    }

    private static Result<ARef<Vnode>> CreateChild(
        Vnode directory, scoped ReadOnlySpan<byte> name, scoped in NewNode node)
    {
        Result<ARef<Vnode>> made = directory.Create(name, node);
        if (!made.TryGet(out ARef<Vnode> child))
            return made;
        NameCache.Add(directory, name, child.Value);
        Notify.Created(directory, name, child.Value);
        return made;
    }

    private static Result CheckFree(in NamePlace place, NodeType type)
    {
        if (!place.HasOrdinaryName)
            return KernelError.FileExist;
        if (CheckAbsent(place.Directory, place.Name).Fails(out KernelError error))
            return error;
        return place.HasTrailingSlash && type != NodeType.Directory
            ? KernelError.NoSuchEntry
            : CheckChangeable(place.Directory);
    }

    private static Result CheckAbsent(Vnode directory, ReadOnlySpan<byte> name)
    {
        if (FindChild(directory, name).Fails(out Vnode? existing, out KernelError error))
            return error == KernelError.NoSuchEntry ? Result.Ok : error;
        existing.Release();
        return KernelError.FileExist;
    }

    private static Result CheckChangeable(Vnode directory) =>
        directory.FileSystem.IsReadOnly ? KernelError.ReadOnlyFilesystem
        : directory.IsDeleted ? KernelError.NoSuchEntry
        : directory.CheckFlags(NodeFlags.Immutable);
}

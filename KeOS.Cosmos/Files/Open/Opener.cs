namespace KeOS.Cosmos.Files;

/// <summary>Turns a path into the right kind of <see cref="File"/>, by the rules of <c>open(2)</c>.</summary>
public static class Opener
{
    /// <summary>The permissions count only if the file is made, and the umask has been applied to them.</summary>
    public static Result<ARef<File>> Open(
        in PathOrigin origin, ReadOnlySpan<byte> path, OpenFlags flags, int permissions)
    {
        if ((flags & OpenFlags.Path) != 0)
            flags &= OpenFlags.Path | OpenFlags.Directory | OpenFlags.NoFollow;
        if ((flags & OpenFlags.Create) != 0 && (flags & OpenFlags.Directory) != 0)
            return KernelError.InvalidArgument;
        if ((flags & OpenFlags.Unnamed) != 0
            && ((flags & OpenFlags.Directory) == 0 || (flags & OpenFlags.AccessMask) == 0))
            return KernelError.InvalidArgument;
        if (Find(origin, path, flags, permissions, out bool created)
            .Fails(out ARef<Vnode> found, out KernelError error))
            return error;

        using (found)
        {
            if ((flags & OpenFlags.Directory) != 0 && !found.Value.IsDirectory)
                return KernelError.NotDirectory;
            if ((flags & OpenFlags.Unnamed) != 0)
                return OpenUnnamed(found.Value, flags, permissions);
            return Open(found.Value, created ? flags & ~OpenFlags.Truncate : flags);
        }
    }

    /// <summary>Opens a node that the caller has found.</summary>
    public static Result<ARef<File>> Open(Vnode node, OpenFlags flags)
    {
        if ((flags & OpenFlags.Path) != 0)
            return ARef.FromRaw<File>(new PathFile(node, flags));
        Result<ARef<File>> opened = OpenByType(node, flags);
        if (opened.IsOk)
            Notify.Used(node, NodeEvents.Opened);
        return opened;
    }

    private static Result<ARef<File>> OpenByType(Vnode node, OpenFlags flags)
    {
        bool wouldChange = (flags & (OpenFlags.AccessMask | OpenFlags.Truncate)) != 0;
        return node.Type switch
        {
            NodeType.Regular => OpenRegular(node, flags, wouldChange),
            NodeType.Directory when wouldChange => KernelError.IsDirectory,
            NodeType.Directory => ARef.FromRaw<File>(new DirectoryFile(node, flags)),
            NodeType.Fifo => PipeFile.Open(node, flags),
            NodeType.CharacterDevice => DeviceFiles.Open(node, flags),
            NodeType.SymbolicLink => KernelError.TooManySymbolicLinks,
            _ => KernelError.NoSuchDeviceOrAddress,
        };
    }

    private static Result<ARef<Vnode>> Find(
        in PathOrigin origin, ReadOnlySpan<byte> path, OpenFlags flags, int permissions, out bool created)
    {
        bool followLink = (flags & OpenFlags.NoFollow) == 0;
        created = false;
        if ((flags & OpenFlags.Create) == 0)
            return Vfs.Resolve(origin, path, followLink);
        if ((flags & OpenFlags.Exclusive) == 0 || path is [.., not (byte)'/', (byte)'/'])
            return Vfs.OpenOrCreate(origin, path, permissions, followLink, out created);
        created = true;
        return Vfs.Create(origin, path, new NewNode(NodeType.Regular, permissions));
    }

    private static Result<ARef<File>> OpenUnnamed(Vnode directory, OpenFlags flags, int permissions)
    {
        if (Vfs.CreateUnnamed(directory, permissions, mayGetName: (flags & OpenFlags.Exclusive) == 0)
            .Fails(out ARef<Vnode> made, out KernelError error))
            return error;
        using (made)
            return Open(made.Value, flags & ~OpenFlags.Truncate);
    }

    private static Result<ARef<File>> OpenRegular(Vnode node, OpenFlags flags, bool wouldChange)
    {
        if (wouldChange && node.FileSystem.IsReadOnly)
            return KernelError.ReadOnlyFilesystem;
        bool onlyAppends = (flags & (OpenFlags.Append | OpenFlags.Truncate)) == OpenFlags.Append;
        if (wouldChange && !node.CheckFlags(onlyAppends ? NodeFlags.Immutable : NodeFlags.Protected).IsOk)
            return KernelError.OperationNotPermitted;
        if (node.Pages is null)
            return node.OpenUncached(flags);
        bool writes = (flags & OpenFlags.AccessMask) is OpenFlags.WriteOnly or OpenFlags.ReadWrite;
        if (((flags & OpenFlags.Truncate) != 0 && RegularFile.Truncate(node, 0).Fails(out KernelError error))
            || (writes && node.WriteAccess.AddWriter().Fails(out error)))
            return error;
        return ARef.FromRaw<File>(new RegularFile(node, flags) { HasWriteAccess = writes });
    }
}

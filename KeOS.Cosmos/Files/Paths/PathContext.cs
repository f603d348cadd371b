namespace KeOS.Cosmos.Files;

/// <summary>Where a task's paths begin, and its umask. Threads share one; <c>fork</c> copies it.</summary>
public sealed class PathContext : RefCounted
{
    /// <summary>What a new file asks for: anybody may read and write it, unless the umask says otherwise.</summary>
    public const int ReadWriteForAll = 0b110_110_110;

    /// <summary>Anybody may read, write and execute.</summary>
    public const int AllForAll = 0b111_111_111;

    private const int DefaultUmask = 0b000_010_010;

    private Vnode _root;
    private Vnode _workingDirectory;

    private PathContext(Vnode root, Vnode workingDirectory)
    {
        root.Retain();
        workingDirectory.Retain();
        (_root, _workingDirectory) = (root, workingDirectory);
    }

    /// <summary>The permission bits that new files do not get.</summary>
    public int Umask { get; set; } = DefaultUmask;

    /// <summary>Takes counts of both directories.</summary>
    public static ARef<PathContext> Create(Vnode root, Vnode workingDirectory) =>
        ARef.FromRaw(new PathContext(root, workingDirectory));

    /// <summary>Makes one that can be changed apart from this.</summary>
    public ARef<PathContext> Copy()
    {
        using HeldOrigin origin = Hold();
        return ARef.FromRaw(new PathContext(origin.Value.Root, origin.Value.Start) { Umask = Umask });
    }

    /// <summary>
    /// Keeps the root, and the given directory or else the working one, while another thread changes them.
    /// </summary>
    public HeldOrigin Hold(Vnode? start = null)
    {
        start?.Retain();
        return new HeldOrigin(new PathOrigin(Share(ref _root), start ?? Share(ref _workingDirectory)));
    }

    /// <summary>Sets the working directory, or fails with NotDirectory.</summary>
    public Result ChangeDirectory(Vnode directory) => Replace(ref _workingDirectory, directory);

    internal Result ChangeRoot(Vnode directory) => Replace(ref _root, directory);

    /// <summary>Finds the node at a path.</summary>
    public Result<ARef<Vnode>> Resolve(ReadOnlySpan<byte> path, bool followLink = true)
    {
        using HeldOrigin origin = Hold();
        return Vfs.Resolve(origin.Value, path, followLink);
    }

    /// <summary>Opens a path, as <c>open(2)</c> does.</summary>
    public Result<ARef<File>> Open(ReadOnlySpan<byte> path, OpenFlags flags, int permissions = ReadWriteForAll)
    {
        using HeldOrigin origin = Hold();
        return Opener.Open(origin.Value, path, flags, ApplyUmask(permissions));
    }

    /// <summary>The permissions that a new file gets when it asks for these.</summary>
    public int ApplyUmask(int permissions) => permissions & NodeAttributes.PermissionMask & ~Umask;

    /// <inheritdoc/>
    protected override void Destroy()
    {
        _root.Release();
        _workingDirectory.Release();
    }

    // A directory is released only after its successor is in place, so a failed attempt finds that one next.
    private static Vnode Share(ref Vnode field)
    {
        while (true)
        {
            Vnode directory = Volatile.Read(ref field);
            if (directory.TryRetain())
                return directory;
        }
    }

    private static Result Replace(ref Vnode field, Vnode directory)
    {
        if (!directory.IsDirectory)
            return KernelError.NotDirectory;
        directory.Retain();
        Interlocked.Exchange(ref field, directory).Release();
        return Result.Ok;
    }
}

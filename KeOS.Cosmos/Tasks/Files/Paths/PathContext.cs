using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>Where a task's paths begin, and its umask. Threads share one; <c>fork</c> copies it.</summary>
internal sealed class PathContext : RefCounted
{
    /// <summary>What a new file asks for: anybody may read and write it, unless the umask says otherwise.</summary>
    public const int ReadWriteForAll = 0b110_110_110;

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

    public int Umask { get; set; } = DefaultUmask;

    /// <summary>Takes counts of both directories.</summary>
    public static ARef<PathContext> Create(Vnode root, Vnode workingDirectory) =>
        ARef.FromRaw(new PathContext(root, workingDirectory));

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

    public Result ChangeDirectory(Vnode directory) => Replace(ref _workingDirectory, directory);

    public Result ChangeRoot(Vnode directory) => Replace(ref _root, directory);

    public Result<ARef<Vnode>> Resolve(ReadOnlySpan<byte> path, bool followLink = true)
    {
        using HeldOrigin origin = Hold();
        return Vfs.Resolve(origin.Value, path, followLink);
    }

    public Result<ARef<File>> Open(ReadOnlySpan<byte> path, OpenFlags flags, int permissions = ReadWriteForAll)
    {
        using HeldOrigin origin = Hold();
        return Opener.Open(origin.Value, path, flags, ApplyUmask(permissions));
    }

    public int ApplyUmask(int permissions) => permissions & NodeAttributes.PermissionMask & ~Umask;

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

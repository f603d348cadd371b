namespace KeOS.Cosmos.Files;

/// <summary>Which file system covers which directory. A mount holds a count of the directory that it covers.</summary>
public static class MountTable
{
    private static readonly RawMutex s_lock = new();
    private static FileSystem[] s_mounted = [];

    /// <summary>The root first, then the others in the order of mounting.</summary>
    public static IReadOnlyList<FileSystem> All => s_mounted;

    internal static Vnode Root { get; private set; } = null!;

    internal static void MountRoot(FileSystem fileSystem)
    {
        Root = fileSystem.Root;
        s_mounted = [fileSystem];
    }

    internal static Result Mount(FileSystem fileSystem, Vnode directory)
    {
        if (!directory.IsDirectory)
            return KernelError.NotDirectory;
        using TurnstileLock.WriteGuard names = directory.FileSystem.Names.Write();
        using RawMutexGuard guard = s_lock.Lock();
        if (directory.IsDeleted)
            return KernelError.NoSuchEntry;
        if (directory.Mounted is not null || fileSystem.MountPoint is not null || directory == Root)
            return KernelError.Busy;

        // A directory that is made up anew for each lookup would lose its mount.
        if (!directory.FileSystem.CachesNames && directory != directory.FileSystem.Root)
            return KernelError.NotSupported;

        directory.Retain();
        fileSystem.MountPoint = directory;
        directory.Mounted = fileSystem;
        s_mounted = [.. s_mounted, fileSystem];
        return Result.Ok;
    }

    /// <summary>Takes a file system out of the tree and closes it. Fails with Busy while any of it is in use.</summary>
    internal static Result Unmount(FileSystem fileSystem)
    {
        // Unwritten files hold counts. A failure shows again when the file system is closed.
        _ = fileSystem.Sync();
        Notify.BeforeUnmount(fileSystem);
        NameCache.Forget(fileSystem);

        Vnode covered;
        using (s_lock.Lock())
        {
            if (fileSystem.MountPoint is null)
                return fileSystem.Root == Root ? KernelError.Busy : KernelError.InvalidArgument;
            if (fileSystem.IsInUse())
                return KernelError.Busy;
            covered = fileSystem.MountPoint;
            covered.Mounted = null;
            fileSystem.MountPoint = null;
            s_mounted = Array.FindAll(s_mounted, other => other != fileSystem);
        }

        covered.Release();
        Notify.Unmounted(fileSystem);
        return fileSystem.Close();
    }

    /// <summary>Syncs every file system, and returns the first failure.</summary>
    internal static Result SyncAll() => ForEach(fileSystem => fileSystem.Sync());

    /// <summary>Leaves every disk cleanly unmounted, whatever is open. For power-off.</summary>
    internal static Result StopAll() => ForEach(fileSystem => fileSystem.Stop());

    /// <summary>Frees all cached names, vnodes and clean pages, so that what is left can be counted.</summary>
    internal static void DropCaches()
    {
        NameCache.Forget(null);
        PageCacheList.DropAll();
        foreach (FileSystem fileSystem in All)
            fileSystem.TryTrim(int.MaxValue);
    }

    /// <summary>Gives a count of the root that covers a directory, or null if none does any more.</summary>
    internal static Vnode? Enter(Vnode covered)
    {
        using RawMutexGuard guard = s_lock.Lock();
        Vnode? root = covered.Mounted?.Root;
        root?.Retain();
        return root;
    }

    private static Result ForEach(Func<FileSystem, Result> action) =>
        Array.Find(Array.ConvertAll(s_mounted, action.Invoke), outcome => !outcome.IsOk);
}

namespace KeOS.Cosmos.Storage;

/// <summary>A tree of vnodes that can be mounted.</summary>
internal abstract class FileSystem
{
    private static int s_lastId;
    private Atomic<int> _liveNodes;

    /// <summary>Tells it from the others, as stat's device number.</summary>
    public int Id { get; } = Interlocked.Increment(ref s_lastId);

    /// <summary>The kind, such as "ext3" or "proc".</summary>
    public abstract string TypeName { get; }

    /// <summary>The disk that it is on, if any.</summary>
    public virtual BlockDevice? Device => null;

    /// <summary>The top directory, of which the file system holds one count until it is closed.</summary>
    public abstract Vnode Root { get; }

    public virtual bool IsReadOnly => false;

    /// <summary>
    /// False where names come and go by themselves, as in /proc: then every lookup reaches the directory.
    /// </summary>
    public virtual bool CachesNames => true;

    /// <summary>The directory that it covers, while it is mounted.</summary>
    public Vnode? MountPoint { get; internal set; }

    /// <summary>How many of its vnodes are in memory.</summary>
    public int LiveNodes => _liveNodes.Load();

    /// <summary>
    /// Held for writing while a name is made, moved or removed, and for reading while one is looked up.
    /// </summary>
    internal RawRwLock Names { get; } = new();

    public virtual FileSystemUsage GetUsage() => new(0, Va.PageSize, 0, 0, 0, 0, 0);

    /// <summary>Returns once all that was written is safe from a power cut.</summary>
    public virtual Result Sync() => Result.Ok;

    /// <summary>
    /// Syncs, leaves the disk as an unmount would, and refuses changes from then on. Files may be open.
    /// </summary>
    public virtual Result Stop() => Sync();

    /// <summary>Takes note of what is wrong on the disk, and gives the error to return.</summary>
    public virtual KernelError Damaged(string what) => KernelError.FilesystemCorrupted;

    /// <summary>Lets go of whatever it keeps only for speed.</summary>
    public virtual void DropCaches()
    {
    }

    /// <summary>Frees everything. Nothing of it is in use or mounted.</summary>
    public virtual Result Close()
    {
        NameCache.Forget(this);
        Root.Release();
        return Result.Ok;
    }

    /// <summary>Whether anything holds one of its vnodes, once the name cache has let go of them.</summary>
    protected internal virtual bool IsInUse() => Root.ReferenceCount > 1 || LiveNodes > 1;

    internal void CountNodes(int change) => _liveNodes.FetchAdd(change);
}

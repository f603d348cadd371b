using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>A regular file on a disk.</summary>
internal sealed class FfsFile(FastFileSystem ffs, Inode inode) : TrackedInode(ffs, inode)
{
    private FfsPageCache? _pages;

    // Made on first use: a file that is only listed or looked at needs none.
    public override PageCache Pages => _pages ?? MakePages();

    public override long Size => Inode.Attributes.Size;

    /// <summary>Its place among the <see cref="DirtyFiles"/>, if it is there.</summary>
    public LinkedListNode<FfsFile>? Dirty { get; set; }

    /// <summary>Whether they hold a count of it.</summary>
    public bool IsPinned { get; set; }

    /// <summary>Whether the open transaction must not commit before its pages are written.</summary>
    public bool IsOrdered { get; set; }

    protected override void Evict()
    {
        if (_pages is not null)
        {
            Ffs.DirtyFiles.Forget(this);
            _pages.Free();
        }

        base.Evict();
    }

    private FfsPageCache MakePages()
    {
        var made = new FfsPageCache(Ffs, this);
        if (Interlocked.CompareExchange(ref _pages, made, null) is not null)
            made.Free();
        return _pages;
    }
}

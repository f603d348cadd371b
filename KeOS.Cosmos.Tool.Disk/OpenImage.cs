using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// The file system that the kernel would mount at /data from an image, or else the first that would wait for
/// <c>mount</c>: naming the image is asking for it.
/// </summary>
internal sealed class OpenImage : IDisposable
{
    private readonly ImageDisk _disk;

    public OpenImage(string path, bool writable)
    {
        _disk = ImageDisk.Open(path, writable);
        Identity = HostFiles.Find(new BytePath(Encoding.UTF8.GetBytes(path)), followLink: true)!.Value.Identity;
        List<string> refusals = [];
        foreach (BlockDevice volume in Volumes.Of(_disk).OrderBy(volume => FfsType.ReasonToWait(volume) is not null))
        {
            if (FastFileSystem.Open(volume, out string refusal).TryGet(out FastFileSystem? opened))
            {
                FileSystem = opened;
                return;
            }

            refusals.Add(
                $"{(volume == _disk ? path : $"{path} at sector {((Partition)volume).FirstSector}")} {refusal}.");
        }

        _disk.Dispose();
        throw new DiskException(string.Join('\n', refusals));
    }

    public FastFileSystem FileSystem { get; }

    public PathOrigin Top => new(FileSystem.Root);

    /// <summary>Which of the host's files the image is.</summary>
    public (ulong FileSystem, ulong Inode) Identity { get; }

    public Result<ARef<Vnode>> Find(BytePath path, bool followLink = true) => Vfs.Resolve(Top, path.Bytes, followLink);

    /// <summary>Finds a name that a directory listed. A damaged one might otherwise be taken for a path.</summary>
    public Result<ARef<Vnode>> FindIn(Vnode directory, byte[] name) => name.AsSpan().ContainsAny("/\0"u8)
        ? KernelError.FilesystemCorrupted
        : Vfs.Resolve(Top with { Start = directory }, name, followLink: false);

    /// <summary>Unmounts it, also after a failure.</summary>
    public void Dispose()
    {
        using (_disk)
            FileSystem.Close().OrThrow($"{_disk} could not be saved");
    }
}

using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>The file system that the kernel would mount at /data from an image.</summary>
internal sealed class OpenImage : IDisposable
{
    private readonly ImageDisk _disk;

    public OpenImage(string path, bool writable)
    {
        _disk = ImageDisk.Open(path, writable);
        List<string> refusals = [];
        foreach (BlockDevice volume in Volumes.Of(_disk))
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

    public Result<ARef<Vnode>> Find(string path, bool followLink = true) =>
        Vfs.Resolve(Top, Encoding.UTF8.GetBytes(path), followLink);

    /// <summary>Unmounts it, also after a failure.</summary>
    public void Dispose()
    {
        using (_disk)
            FileSystem.Close().OrThrow($"{_disk} could not be saved");
    }
}

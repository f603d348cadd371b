using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// <c>keos disk put</c>. A file takes its name only when it is whole, so a full disk loses no older version.
/// </summary>
internal sealed class Importer(OpenImage image)
{
    private readonly byte[] _buffer = new byte[1 << 20];

    public void Put(string source, string target)
    {
        FileSystemInfo info = Directory.Exists(source) ? new DirectoryInfo(source) : new FileInfo(source);
        if (!info.Exists)
            throw new DiskException($"{source} does not exist.");
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(info.FullName));
        Copy(
            info.ResolveLinkTarget(returnFinalTarget: true) ?? info,
            IsDirectory(target) || target.EndsWith('/') ? Path.Join(target, name) : target);
    }

    private bool IsDirectory(string path)
    {
        using ARef<Vnode> node = image.Find(path).TryGet(out ARef<Vnode> found) ? found : default;
        return !node.IsEmpty && node.Value.IsDirectory;
    }

    private void Copy(FileSystemInfo source, string target)
    {
        byte[] path = Encoding.UTF8.GetBytes(target);
        if (source is DirectoryInfo { LinkTarget: null } directory)
        {
            if (!IsDirectory(target))
                Vfs.Make(image.Top, path, new NewNode(NodeType.Directory, (int)source.UnixFileMode)).OrThrow(target);
            foreach (FileSystemInfo child in directory.EnumerateFileSystemInfos()
                .OrderBy(child => child.Name, StringComparer.Ordinal))
                Copy(child, Path.Join(target, child.Name));
            return;
        }

        byte[] unfinished =
            Encoding.UTF8.GetBytes(Path.Join(Path.GetDirectoryName(target), $".put-{Guid.NewGuid():N}"));
        try
        {
            if (source.LinkTarget is { } link)
                Vfs.Make(image.Top, unfinished, NewNode.SymbolicLink(Encoding.UTF8.GetBytes(link))).OrThrow(target);
            else
                CopyFile((FileInfo)source, unfinished, target);
            Vfs.Rename(image.Top, unfinished, image.Top, path).OrThrow(target);
        }
        finally
        {
            _ = Vfs.Unlink(image.Top, unfinished);
        }
    }

    private void CopyFile(FileInfo source, byte[] path, string shownAs)
    {
        using ARef<Vnode> made =
            Vfs.Create(image.Top, path, new NewNode(NodeType.Regular, (int)source.UnixFileMode)).OrThrow(shownAs);

        // Not opening what has no length keeps a FIFO or a device from holding us for ever.
        using Stream contents = source.Length == 0 ? Stream.Null : source.OpenRead();
        long offset = 0;
        for (int count; (count = contents.Read(_buffer)) > 0; offset += count)
        {
            if (_buffer.AsSpan(0, count).ContainsAnyExcept((byte)0))
                made.Value.Write(offset, _buffer.AsSpan(0, count)).OrThrow(shownAs);
        }

        made.Value.Truncate(offset).OrThrow(shownAs);
        var modified = new Timestamp(new DateTimeOffset(source.LastWriteTimeUtc).ToUnixTimeSeconds(), 0);
        made.Value.SetAttributes(new AttributeChange(Modified: modified)).OrThrow(shownAs);
    }
}

using Microsoft.Win32.SafeHandles;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// <c>keos disk get</c>. A file takes its name only when it is whole. A link that the user named is followed; no other
/// is, because one that an earlier copy left could lead to any file of the host.
/// </summary>
internal sealed class Exporter(OpenImage image, TextWriter errors, Action throwIfInterrupted)
{
    private static readonly BytePath s_standardOutput = new("/proc/self/fd/1"u8.ToArray());

    private readonly byte[] _buffer = new byte[1 << 20];
    private readonly Dictionary<ulong, BytePath> _firstNames = [];

    public void Get(BytePath source, BytePath target)
    {
        using ARef<Vnode> node = image.Find(source).OrThrow(source);
        HostStatus? found = HostFiles.Find(target, followLink: true);
        if (found is not { } existing)
        {
            if (HostFiles.Find(target, followLink: false) is not null)
                throw new DiskException($"{target} is a link to nothing.");
            if (target.EndsInSlash && !node.Value.IsDirectory)
                throw new DiskException($"{target} is not a directory.");
            Copy(node.Value, source, target);
        }
        else if (existing.Type == NodeType.Directory)
        {
            Copy(node.Value, source, source.Name.Length == 0 ? HostFiles.Resolve(target) : target.Join(source.Name));
        }
        else if (existing.Identity == HostFiles.Find(s_standardOutput, followLink: true)?.Identity)
        {
            Pour(node.Value, source, Console.OpenStandardOutput);
        }
        else if (existing.Type is NodeType.Fifo or NodeType.CharacterDevice)
        {
            Pour(node.Value, source, () => new FileStream(HostFiles.OpenToWrite(target), FileAccess.Write, 0));
        }
        else
        {
            Copy(node.Value, source, HostFiles.Resolve(target));
        }
    }

    private void Copy(Vnode node, BytePath source, BytePath target)
    {
        throwIfInterrupted();
        if (node.Type is NodeType.CharacterDevice or NodeType.BlockDevice or NodeType.Socket)
            throw new DiskException($"{source} is {node.Type.Describe()}, and has no contents.");
        HostStatus? existing = HostFiles.Find(target, followLink: false);
        if (existing?.Identity == image.Identity)
            throw new DiskException($"{target} is the image itself.");
        if (existing is { Type: var old } && !node.Type.MayReplace(old))
            throw new DiskException($"{target} is {old.Describe()}, but {source} is {node.Type.Describe()}.");

        if (node.IsDirectory)
            CopyDirectory(node, source, target, isNew: existing is null);
        else
            Replace(node, source, target, isNew: existing is null);
    }

    private void CopyDirectory(Vnode directory, BytePath source, BytePath target, bool isNew)
    {
        if (isNew)
            HostFiles.MakeDirectory(target);
        try
        {
            foreach (byte[] name in directory.ListNames().OrThrow(source))
            {
                BytePath path = source.Join(name);
                using ARef<Vnode> child = image.FindIn(directory, name).OrThrow(path);
                if (child.Value.Type is NodeType.CharacterDevice or NodeType.BlockDevice or NodeType.Socket)
                    errors.WriteLine($"keos disk: {path} is {child.Value.Type.Describe()}, and is left out.");
                else
                    Copy(child.Value, path, target.Join(name));
            }
        }
        finally
        {
            // Last, because the mode may forbid writing, and writing changes the time.
            if (isNew)
                HostFiles.SetAttributes(target, directory.GetAttributes());
        }
    }

    private void Replace(Vnode node, BytePath source, BytePath target, bool isNew)
    {
        NodeAttributes attributes = node.GetAttributes();
        BytePath unfinished = target.Sibling($".get-{Guid.NewGuid():N}");
        try
        {
            if (!_firstNames.TryGetValue(node.Number, out BytePath? first) || !HostFiles.TryLink(first, unfinished))
            {
                if (node.Type == NodeType.SymbolicLink)
                    HostFiles.MakeSymbolicLink(node.ReadLink().OrThrow(source), unfinished, target);
                else if (node.Type == NodeType.Fifo)
                    HostFiles.MakeFifo(unfinished, target);
                else
                    CopyFile(node, source, HostFiles.Create(unfinished, target), mustFlush: !isNew);
                HostFiles.SetAttributes(unfinished, attributes);
            }

            HostFiles.Rename(unfinished, target);
        }
        finally
        {
            HostFiles.RemoveIfThere(unfinished);
        }

        if (attributes.LinkCount > 1)
            _firstNames.TryAdd(node.Number, target);
    }

    private void CopyFile(Vnode node, BytePath source, SafeFileHandle file, bool mustFlush)
    {
        using (file)
        {
            RandomAccess.SetLength(file, node.Size);
            for (long offset = 0; ;)
            {
                Result<long> data = node.Pages!.FindData(offset, hole: false);
                if (data.Error == KernelError.NoSuchDeviceOrAddress)
                    break;
                offset = data.OrThrow(source);
                for (long end = node.Pages.FindData(offset, hole: true).OrThrow(source); offset < end;)
                {
                    throwIfInterrupted();
                    int count = Read(node, source, offset, end);
                    RandomAccess.Write(file, _buffer.AsSpan(0, count), offset);
                    offset += count;
                }
            }

            if (mustFlush)
                RandomAccess.FlushToDisk(file);
        }
    }

    /// <summary>Writes into a pipe or a terminal. Another thread does the waiting, so that Ctrl-C works.</summary>
    private void Pour(Vnode node, BytePath source, Func<Stream> open)
    {
        if (node.Type != NodeType.Regular)
            throw new DiskException($"{source} is {node.Type.Describe()}, and cannot be written to a stream.");
        using Stream stream = Await(Task.Run(open));
        for (long offset = 0; offset < node.Size;)
        {
            int count = Read(node, source, offset, node.Size);
            offset += Await(Task.Run(() =>
            {
                stream.Write(_buffer, 0, count);
                return count;
            }));
        }
    }

    private T Await<T>(Task<T> task)
    {
        do
            throwIfInterrupted();
        while (Task.WaitAny([task], millisecondsTimeout: 100) < 0);
        return task.GetAwaiter().GetResult();
    }

    private int Read(Vnode node, BytePath source, long offset, long end) =>
        node.Read(offset, _buffer.AsSpan(0, (int)Math.Min(_buffer.Length, end - offset))).OrThrow(source);
}
